//go:build !openblas || !cgo

package backend

import (
	"errors"

	"github.com/ballast/ballast/kernels"
)

func openOpenBLAS(int) (*instance, error) {
	return nil, errors.New("not in this build; run \"go build -tags openblas ./...\" with cgo enabled, and with libopenblas-dev, liblapacke-dev and pkg-config installed")
}

func mixWithOpenBLAS(own *instance, _ *kernels.Set) *instance { return own }
