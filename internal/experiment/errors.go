package experiment

import "errors"

// ErrInput marks, for [errors.Is], a failure that the user's scenario or files are to blame for.
var ErrInput = errors.New("bad input")

type inputError struct{ error }

func (inputError) Is(target error) bool { return target == ErrInput }
func (e inputError) Unwrap() error      { return e.error }

// BadInput returns err, marked as [ErrInput].
func BadInput(err error) error { return inputError{err} }
