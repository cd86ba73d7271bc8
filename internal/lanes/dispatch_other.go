//go:build !amd64 || purego

package lanes

func accelerated() []kernels { return nil }
