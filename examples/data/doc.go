// Package data holds short configurations for files as their publishers save them.
package data
