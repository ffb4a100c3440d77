package supernodal

import (
	"cmp"
	"slices"

	"github.com/ballast/ballast/internal/symbolic"
	"github.com/ballast/ballast/internal/tasktree"
)

// A task takes at least some tens of microseconds, and a thread is woken only for several.
const (
	taskCycles     = 60e3
	tasksPerThread = 4
)

// planTasks cuts the tree of supernodes into tasks, by an estimate of the cycles that each takes.
func (f *Factor) planTasks() *tasktree.Tree {
	const perCall, perElement, perProduct = 30, 2, 1.0 / 6
	parent, cycles := make([]int32, len(f.Supernodes)-1), make([]float64, len(f.Supernodes)-1)
	for s := range parent {
		node := &f.Supernodes[s]
		width := float64(node.Width)
		parent[s], cycles[s] = node.Parent, perCall+width*float64(node.Height)*(perElement+perProduct*width/2)
		for _, u := range f.UpdatesOf(s) {
			source := &f.Supernodes[u.Source]
			elements := float64(u.Hi-u.Lo) * float64(source.Height-u.Lo)
			cycles[s] += perCall + elements*(perElement+perProduct*float64(source.Width))
		}
	}
	return tasktree.New(parent, cycles, taskCycles)
}

// orderUpdates has each supernode take first the updates of the tasks that end first. In the order of their sources, it
// would wait for the top of one branch before it took those from the foot of the next.
func (f *Factor) orderUpdates() {
	type run struct {
		height  float64
		updates []symbolic.Update
	}
	var runs []run
	var before []symbolic.Update
	for _, task := range f.tasks.Tasks {
		for s := task.First; s < task.End && len(task.Children) > 0; s++ {
			updates := f.UpdatesOf(s)
			runs, before = runs[:0], append(before[:0], updates...)
			for rest := before; len(rest) > 0; {
				source := f.tasks.TaskOf(int(rest[0].Source))
				end, _ := slices.BinarySearchFunc(rest, source.End, func(u symbolic.Update, node int) int { return int(u.Source) - node })
				runs, rest = append(runs, run{source.Height, rest[:end]}), rest[end:]
			}
			slices.SortStableFunc(runs, func(a, b run) int { return cmp.Compare(a.height, b.height) })
			for _, r := range runs {
				updates = updates[copy(updates, r.updates):]
			}
		}
	}
}

// threads returns the number of threads that a factorisation may use now.
func (f *Factor) threads() int {
	if len(f.workers) == 1 {
		return 1
	}
	return min(len(f.workers), f.backend.Threads())
}

// passCost is the work of one pass over L, in values. A column costs as much as ten more of those.
func passCost(values float64, n int) float64 { return values + 10*float64(n) }

// threadsFor returns how many of the threads are worth waking for passes of that cost.
func threadsFor(cost float64, threads int) int {
	const perThread = 75e3 // about 25 µs
	return int(max(1, min(cost/perThread, float64(threads))))
}

// solveThreads is 1 for a tree that is nearly a chain, since a solve cannot overlap the tasks of one.
func (f *Factor) solveThreads() int {
	const leastBranching = 1.02
	if f.tasks.Branching < leastBranching {
		return 1
	}
	return threadsFor(f.pass, f.threads())
}
