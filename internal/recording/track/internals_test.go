package track

const MaxPathPoints = maxPathPoints

var ReadPathFrom = readPath
