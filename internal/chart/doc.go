// Package chart draws the command's pictures, as PNG or SVG, over gonum/plot.
//
// A Figure is a column or a row of panels, each with two axes and some series of points. Any data can be
// drawn: a point that an axis cannot show, such as NaN, or 0 on a logarithmic axis, leaves a gap.
package chart
