// Package tasktree runs work on the nodes of a forest in parallel, from the leaves up or from the roots down.
//
// The nodes are cut into tasks by the shape of the forest alone, so what a task computes does not depend
// on the number of threads. A task may start before those that it depends on have ended, and wait for each
// when it needs it. That keeps threads busy on a chain.
package tasktree

import (
	"cmp"
	"slices"
	"sync"
	"sync/atomic"
)

// Task is a range of nodes. Those of them whose parent is outside it all have the same one.
type Task struct {
	First, End int
	// Exit is that parent, or negative if there is none.
	Exit int
	// Children are the tasks whose Exit is in this one, in ascending order.
	Children []int
	// Height is the most work on a path from a leaf to the end of the task. With threads enough, it ends after so much.
	Height float64
	work   float64
}

// Tree is a forest that has been cut into tasks. It runs one sweep at a time.
type Tree struct {
	// Tasks are in the order of their nodes.
	Tasks []Task
	// Branching is all the work, over the most that lies on one path to a root.
	Branching float64

	owner   []int32 // the task of each node
	urgency []int   // the tasks, from the farthest from a root to the nearest

	state    []atomic.Int32
	sleepers atomic.Int32
	mu       sync.Mutex
	ended    sync.Cond
}

// pieces is the number of tasks to aim at. It leaves many to each of sixteen threads.
const pieces = 256

// Usual is a number of tasks that a tree seldom exceeds: most of them come out smaller than aimed at.
const Usual = 4 * pieces

// New cuts a forest into tasks. Its nodes are in postorder, and a root has a negative parent.
// Grain is the least work that repays a task.
func New(parent []int32, work []float64, grain float64) *Tree {
	total := 0.0
	for _, w := range work {
		total += w
	}
	t := &Tree{Tasks: partition(parent, work, max(grain, total/pieces)), owner: make([]int32, len(parent))}
	for i, task := range t.Tasks {
		for node := task.First; node < task.End; node++ {
			t.owner[node] = int32(i)
		}
	}
	for i, task := range t.Tasks {
		t.Tasks[i].Height += task.work
		if task.Exit >= 0 {
			above := &t.Tasks[t.owner[task.Exit]]
			above.Children, above.Height = append(above.Children, i), max(above.Height, t.Tasks[i].Height)
		}
	}
	t.Branching = total / t.rank()
	t.state, t.ended.L = make([]atomic.Int32, len(t.Tasks)), &t.mu
	return t
}

// TaskOf returns the task that has a node.
func (t *Tree) TaskOf(node int) *Task { return &t.Tasks[t.owner[node]] }

// partition takes each largest subtree that is within the limit, and each node above those. It joins
// one to the task before if that is its sibling or its child, and the two are within the limit.
func partition(parent []int32, work []float64, limit float64) []Task {
	under := slices.Clone(work)
	for node, p := range parent {
		if p >= 0 {
			under[p] += under[node]
		}
	}
	var tasks []Task
	var unit Task
	for node, p := range parent {
		unit.work += work[node]
		if p >= 0 && under[p] <= limit {
			continue
		}
		unit.End, unit.Exit = node+1, int(p)
		if last := len(tasks) - 1; last >= 0 && tasks[last].work+unit.work <= limit && (tasks[last].Exit == unit.Exit || tasks[last].Exit == node) {
			unit.First, unit.work = tasks[last].First, unit.work+tasks[last].work
			tasks = tasks[:last]
		}
		tasks = append(tasks, unit)
		unit = Task{First: node + 1}
	}
	return tasks
}

// rank sorts the tasks by the work on their paths to a root. A child comes before its parent. It returns
// the most work on a path.
func (t *Tree) rank() (longest float64) {
	path := make([]float64, len(t.Tasks))
	t.urgency = make([]int, len(t.Tasks))
	for i, task := range slices.Backward(t.Tasks) {
		t.urgency[i], path[i] = i, task.work
		if task.Exit >= 0 {
			path[i] += path[t.owner[task.Exit]]
		}
		longest = max(longest, path[i])
	}
	slices.SortStableFunc(t.urgency, func(a, b int) int { return cmp.Compare(path[b], path[a]) })
	return longest
}
