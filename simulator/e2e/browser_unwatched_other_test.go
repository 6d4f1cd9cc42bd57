//go:build ci && (!linux || !(amd64 || arm64))

package e2e

import "github.com/chromedp/chromedp"

// unwatched changes nothing here: the filter that hides network changes from the browser is Linux's.
func unwatched() chromedp.ExecAllocatorOption { return func(*chromedp.ExecAllocator) {} }
