package container

const (
	BagChunkSize  = bagChunkSize
	BagMagic      = bagMagic
	BagHeaderSize = bagHeaderSize
	MCAPMagic     = mcapMagic
	MCAPSchema    = mcapSchema
	MCAPChannel   = mcapChannel
	MCAPMessage   = mcapMessage
	MCAPChunk     = mcapChunk
	MCAPDataEnd   = mcapDataEnd
	MCAPFooter    = mcapFooter
	RowsPerBlock  = rowsPerBlock
	MetadataName  = metadataName
	ZipMagic      = zipMagic
	SQLiteMagic   = sqliteMagic
)
