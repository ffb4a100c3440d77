package objective

// ReserveAll is Reserve for an Objective whose gradient may be first differenced late in a run.
func (o *Objective) ReserveAll() {
	o.Reserve()
	if !o.HasGrad() {
		o.reserveGradient()
	}
}
