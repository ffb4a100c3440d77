//go:build !openblas || !cgo

package backend

import (
	"errors"

	"github.com/ballast/ballast/kernels"
)

func openOpenBLAS(int) (*instance, error) {
	return nil, errors.New("not in this build; install libopenblas-dev, liblapacke-dev and pkg-config, and build with cgo enabled: go build -tags openblas ./...")
}

func mixWithOpenBLAS(own *instance, _ *kernels.Set) *instance { return own }
