package sqlite

import (
	"github.com/ncruces/go-sqlite3/vfs"
)

const readerVFS = "graphver-reader"

func init() { vfs.Register(readerVFS, forgiving{vfs.Find("os").(vfs.VFSFilename)}) }

// forgiving opens the write-ahead log for reading if it may not write to it, as
// SQLite's own file layer does and the driver's does not.
type forgiving struct{ vfs.VFSFilename }

func (f forgiving) OpenFilename(name *vfs.Filename, flags vfs.OpenFlag) (vfs.File, vfs.OpenFlag, error) {
	file, opened, err := f.VFSFilename.OpenFilename(name, flags)
	if flags&vfs.OPEN_WAL != 0 && err != nil {
		return f.VFSFilename.OpenFilename(name, flags&^(vfs.OPEN_READWRITE|vfs.OPEN_CREATE)|vfs.OPEN_READONLY)
	}
	return file, opened, err
}
