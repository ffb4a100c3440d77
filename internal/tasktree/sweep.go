package tasktree

import (
	"github.com/ballast/ballast/internal/pool"
)

// Direction is the way that a sweep goes.
type Direction bool

// Up is from the leaves to the roots.
const (
	Up   Direction = false
	Down Direction = true
)

// Job is the work of a sweep.
type Job interface {
	// Do runs a task with the work space of the given thread. Before it uses what another task
	// computes, it must call [Tree.Await] for a node of that one: a descendant on the way up, and
	// an ancestor on the way down.
	Do(thread, task int)
}

// The states of a task.
const (
	free = iota
	taken
	done
)

type sweep struct {
	*Tree
	job       Job
	direction Direction
}

var sweeps pool.Loop[sweep]

// Run does every task, on at most so many threads. It does not allocate.
func (t *Tree) Run(threads int, direction Direction, job Job) {
	if threads > 1 {
		clear(t.state)
		sweeps.Run(threads, threads, sweep{t, job, direction})
		return
	}
	for i := range t.Tasks {
		if direction == Down {
			i = len(t.Tasks) - 1 - i
		}
		job.Do(0, i)
		t.state[i].Store(done)
	}
}

// Do is the loop of one thread.
func (s sweep) Do(thread int) {
	for first := 0; first < len(s.Tasks); {
		if s.state[s.inTurn(first)].Load() != free {
			first++
		} else if task := s.choose(first); s.state[task].CompareAndSwap(free, taken) {
			s.run(thread, task)
		}
	}
}

// inTurn returns the i-th task of an order in which each follows those that it depends on.
func (s sweep) inTurn(i int) int {
	if s.direction == Down {
		i = len(s.Tasks) - 1 - i
	}
	return s.urgency[i]
}

// lookAhead is the number of tasks among which a thread looks for one that need not wait.
const lookAhead = 128

// choose returns a free task that is ready, or else the first free one. All that this one depends
// on have been taken, so its wait will end.
func (s sweep) choose(first int) int {
	for i := first; i < min(first+lookAhead, len(s.Tasks)); i++ {
		if task := s.inTurn(i); s.state[task].Load() == free && s.ready(&s.Tasks[task]) {
			return task
		}
	}
	return s.inTurn(first)
}

func (s sweep) ready(task *Task) bool {
	if s.direction == Down {
		return task.Exit < 0 || s.state[s.owner[task.Exit]].Load() == done
	}
	for _, child := range task.Children {
		if s.state[child].Load() != done {
			return false
		}
	}
	return true
}

// run ends the task even if it panics, so that no other thread waits for ever.
func (s sweep) run(thread, task int) {
	defer func() {
		pool.Turn()
		s.state[task].Store(done)
		if s.sleepers.Load() > 0 {
			s.mu.Lock()
			s.ended.Broadcast()
			s.mu.Unlock()
		}
	}()
	s.job.Do(thread, task)
}

// Await returns once the task of a node has ended. It spins at first, since most waits are
// shorter than waking a thread takes.
func (t *Tree) Await(node int) {
	if state := &t.state[t.owner[node]]; state.Load() != done && !pool.Spin(func() bool { return state.Load() == done }) {
		t.mu.Lock()
		t.sleepers.Add(1)
		for state.Load() != done {
			t.ended.Wait()
		}
		t.sleepers.Add(-1)
		t.mu.Unlock()
	}
}
