package graph

const (
	headLen  = 8
	chunkLen = 32
)

// A list is scratch space. A short one stays on the stack, and a long one
// grows by chunks, so that it leaves no outgrown copies behind.
type list[T any] struct {
	len    int
	head   [headLen]T
	chunks []*[chunkLen]T
}

func (l *list[T]) at(i int) *T {
	if i < headLen {
		return &l.head[i]
	}
	j := uint(i - headLen)
	return &l.chunks[j/chunkLen][j%chunkLen]
}

func (l *list[T]) push(x T) {
	if l.len == headLen+len(l.chunks)*chunkLen {
		l.chunks = append(l.chunks, new([chunkLen]T))
	}
	*l.at(l.len) = x
	l.len++
}

func (l *list[T]) reverse() {
	for i, j := 0, l.len-1; i < j; i, j = i+1, j-1 {
		*l.at(i), *l.at(j) = *l.at(j), *l.at(i)
	}
}
