// Package release holds the tests of what a release promises: that stores which
// earlier releases wrote still open, that the public packages work from another
// module, and that the documented commands run. They use the built command alone.
package release
