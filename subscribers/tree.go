package subscribers

import (
	"cmp"
	"iter"
	"math/rand/v2"
)

// tree is an immutable ordered map, a treap; nil is the empty one. A change copies one path from the
// root and shares the rest, where a copied Go map would make a run of changes quadratic.
type tree[K cmp.Ordered, V any] struct {
	key         K
	value       V
	priority    uint32 // random: it shapes the tree, and never what is read from it
	left, right *tree[K, V]
}

func (t *tree[K, V]) get(key K) (value V, found bool) {
	for t != nil {
		switch cmp.Compare(key, t.key) {
		case -1:
			t = t.left
		case 1:
			t = t.right
		default:
			return t.value, true
		}
	}
	return value, false
}

// with always returns a new root, which is why it may rotate the root of a changed branch in place.
func (t *tree[K, V]) with(key K, value V) *tree[K, V] {
	if t == nil {
		return &tree[K, V]{key: key, value: value, priority: rand.Uint32()}
	}
	root := *t
	switch cmp.Compare(key, t.key) {
	case -1:
		root.left = t.left.with(key, value)
		if top := root.left; top.priority > root.priority {
			root.left, top.right = top.right, &root
			return top
		}
	case 1:
		root.right = t.right.with(key, value)
		if top := root.right; top.priority > root.priority {
			root.right, top.left = top.left, &root
			return top
		}
	default:
		root.value = value
	}
	return &root
}

func (t *tree[K, V]) without(key K) *tree[K, V] {
	if t == nil {
		return nil
	}
	if key == t.key {
		return t.left.join(t.right)
	}
	root := *t
	if key < t.key {
		root.left = t.left.without(key)
	} else {
		root.right = t.right.without(key)
	}
	return &root
}

// join merges t with a tree whose keys are all higher.
func (t *tree[K, V]) join(higher *tree[K, V]) *tree[K, V] {
	if t == nil || higher == nil {
		return cmp.Or(t, higher)
	}
	if t.priority > higher.priority {
		root := *t
		root.right = t.right.join(higher)
		return &root
	}
	root := *higher
	root.left = t.join(higher.left)
	return &root
}

func (t *tree[K, V]) all() iter.Seq2[K, V] {
	return func(yield func(K, V) bool) { t.walk(yield) }
}

func (t *tree[K, V]) walk(yield func(K, V) bool) bool {
	return t == nil || t.left.walk(yield) && yield(t.key, t.value) && t.right.walk(yield)
}
