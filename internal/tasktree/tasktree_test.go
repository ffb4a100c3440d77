package tasktree

import (
	"math/rand/v2"
	"runtime"
	"slices"
	"testing"
)

// randomForest is in postorder, and ranges from bushes to chains.
func randomForest(r *rand.Rand, n int) (parent []int32, work []float64) {
	parent, work = slices.Repeat([]int32{-1}, n), make([]float64, n)
	leafShare := r.Float64()
	var roots []int
	for node := range n {
		work[node] = r.ExpFloat64()
		for len(roots) > 0 && r.Float64() > leafShare {
			parent[roots[len(roots)-1]], roots = int32(node), roots[:len(roots)-1]
		}
		roots = append(roots, node)
	}
	return parent, work
}

func TestTasksCoverTheForestAndHaveOneExit(t *testing.T) {
	r := rand.New(rand.NewPCG(1, 1))
	for range 200 {
		parent, work := randomForest(r, r.IntN(3000))
		tree, next := New(parent, work, 20*r.Float64()), 0
		for i, task := range tree.Tasks {
			if task.First != next || task.End <= task.First {
				t.Fatalf("task %+v follows node %d", task, next)
			}
			next = task.End
			for _, p := range parent[task.First:task.End] {
				if inside := int(p) >= task.First && int(p) < task.End; !inside && int(p) != task.Exit {
					t.Fatalf("task %+v has a node whose parent is %d", task, p)
				}
			}
			if task.Exit >= 0 && !slices.Contains(tree.Tasks[tree.owner[task.Exit]].Children, i) {
				t.Fatalf("task %d is not a child of its exit's", i)
			}
		}
		if next != len(parent) {
			t.Fatalf("the tasks cover %d of %d nodes", next, len(parent))
		}
	}
}

func TestLongAndWideTreesMakeFewTasks(t *testing.T) {
	const n = 100_001
	for name, c := range map[string]struct {
		parentOf func(node int32) int32
		branches bool
	}{
		"chain":       {func(node int32) int32 { return node + 1 }, false},
		"caterpillar": {func(node int32) int32 { return node + 2 - node%2 }, false},
		"star":        {func(int32) int32 { return n - 1 }, true},
		"dust":        {func(int32) int32 { return -1 }, true},
	} {
		parent := slices.Repeat([]int32{-1}, n)
		for node := range int32(n - 1) {
			parent[node] = c.parentOf(node)
		}
		tree := New(parent, slices.Repeat([]float64{1}, n), 1)
		if len(tree.Tasks) < pieces || len(tree.Tasks) > Usual || (tree.Branching > 2) != c.branches {
			t.Errorf("%s: %d tasks, and a branching of %v", name, len(tree.Tasks), tree.Branching)
		}
	}
}

// measuring finds the size of each subtree on the way up, and the depth of each node on the way down.
type measuring struct {
	*Tree
	direction Direction
	parent    []int32
	children  [][]int
	value     []int
}

func (m measuring) Do(_, task int) {
	t := m.Tasks[task]
	for i := range t.End - t.First {
		node := t.First + i
		needs := m.children[node]
		if m.direction == Down {
			node, needs = t.End-1-i, nil
			if m.parent[node] >= 0 {
				needs = []int{int(m.parent[node])}
			}
		}
		m.value[node]++
		for _, other := range needs {
			if other < t.First || other >= t.End {
				m.Await(other)
			}
			m.value[node] += m.value[other]
		}
	}
}

func TestSweepsRunEachTaskOnceAndAfterThoseItAwaits(t *testing.T) {
	defer runtime.GOMAXPROCS(runtime.GOMAXPROCS(4))
	r := rand.New(rand.NewPCG(2, 2))
	for range 30 {
		parent, work := randomForest(r, r.IntN(3000))
		tree, children := New(parent, work, 1), make([][]int, len(parent))
		want := map[Direction][]int{Up: make([]int, len(parent)), Down: make([]int, len(parent))}
		for node, p := range parent {
			if p >= 0 {
				children[p] = append(children[p], node)
			}
			for above := int32(node); above >= 0; above = parent[above] {
				want[Up][above]++
				want[Down][node]++
			}
		}
		for _, threads := range []int{4, 1, 2} {
			for direction, values := range want {
				job := measuring{tree, direction, parent, children, make([]int, len(parent))}
				tree.Run(threads, direction, job)
				if !slices.Equal(job.value, values) {
					t.Fatalf("wrong sums on %d threads, going down: %v", threads, direction)
				}
			}
		}
	}
}
