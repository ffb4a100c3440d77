package matfile

// source is one input, held whole.
type source struct {
	name  string
	text  string
	limit int64
	notes []string // what was assumed or left out, for the user to see
}
