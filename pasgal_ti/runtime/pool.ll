; The pool's two loops, which run without the GIL. pool.py explains them.
;
; A helper's slot holds one of these states:
;   0        idle, and looking for a job
;   1        asleep on its lock
;   job      the address of a caller's job, on offer
;   job + 1  running that job
;
; Why this is safe on weakly ordered processors: every change of state is an atomic on the one
; word. An offer releases all that the caller wrote, and taking it acquires that. The helper's
; return to idle releases its results, and the caller acquires them before it returns. Only the
; caller who replaces "asleep" releases the lock, so each sleep is matched by one waking.

%Slot = type { i64, ptr, [14 x i64] }   ; The state, the lock, and padding to two cache lines.
%Job = type { ptr, ptr, i32, i32 }      ; The kernel, its arguments, the workers, the next worker.
%Context = type { ptr, ptr, i32, ptr }  ; Taichi's: the arguments, a runtime, the worker, a result.

declare i32 @pasgal_acquire(ptr, i32)
declare void @pasgal_release(ptr)
declare i32 @pasgal_yield()

; Run the kernel as each worker that no other thread has taken yet.
define internal void @work(ptr %job) {
start:
  %context = alloca %Context
  store %Context zeroinitializer, ptr %context
  %kernel = load ptr, ptr %job
  %to_arguments = getelementptr %Job, ptr %job, i32 0, i32 1
  %arguments = load ptr, ptr %to_arguments
  store ptr %arguments, ptr %context
  %to_workers = getelementptr %Job, ptr %job, i32 0, i32 2
  %workers = load i32, ptr %to_workers
  %to_next = getelementptr %Job, ptr %job, i32 0, i32 3
  %to_worker = getelementptr %Context, ptr %context, i32 0, i32 2
  br label %take
take:
  %worker = atomicrmw add ptr %to_next, i32 1 monotonic
  %is_left = icmp ult i32 %worker, %workers
  br i1 %is_left, label %call, label %end
call:
  store i32 %worker, ptr %to_worker
  call void %kernel(ptr %context)
  br label %take
end:
  ret void
}

; Wait a few microseconds for the slot to leave a state, and return the state that it then has.
; If it has not changed, other threads get the processor first.
define internal i64 @watch(ptr %slot, i64 %old) {
start:
  br label %look
look:
  %looks = phi i32 [0, %start], [%more, %again]
  %state = load atomic i64, ptr %slot acquire, align 8
  %is_same = icmp eq i64 %state, %old
  br i1 %is_same, label %again, label %end
again:
  %more = add i32 %looks, 1
  %is_patient = icmp ult i32 %more, 8192
  br i1 %is_patient, label %look, label %yield
yield:
  call i32 @pasgal_yield()
  br label %end
end:
  ret i64 %state
}

; A helper thread's whole life. It sleeps after about half a millisecond without a job, which is
; longer than Python takes between two launches of one call.
define void @pasgal_serve(ptr %slot) {
start:
  %to_lock = getelementptr %Slot, ptr %slot, i32 0, i32 1
  %lock = load ptr, ptr %to_lock
  br label %fresh
fresh:
  br label %look
look:
  %watches = phi i32 [0, %fresh], [%more, %idle]
  %state = call i64 @watch(ptr %slot, i64 0)
  %is_idle = icmp eq i64 %state, 0
  br i1 %is_idle, label %idle, label %take
take:
  %running = add i64 %state, 1
  %taking = cmpxchg ptr %slot, i64 %state, i64 %running acq_rel acquire
  %is_taken = extractvalue { i64, i1 } %taking, 1
  br i1 %is_taken, label %help, label %fresh
help:
  %job = inttoptr i64 %state to ptr
  call void @work(ptr %job)
  store atomic i64 0, ptr %slot release, align 8
  br label %fresh
idle:
  %more = add i32 %watches, 1
  %is_patient = icmp ult i32 %more, 128
  br i1 %is_patient, label %look, label %doze
doze:
  %dozing = cmpxchg ptr %slot, i64 0, i64 1 acq_rel acquire
  %is_asleep = extractvalue { i64, i1 } %dozing, 1
  br i1 %is_asleep, label %sleep, label %fresh
sleep:
  call i32 @pasgal_acquire(ptr %lock, i32 1)
  br label %fresh
}

; Offer a job to a helper unless it is busy, and return whether it was free.
define internal i1 @offer(ptr %slot, i64 %job) {
start:
  br label %look
look:
  %state = load atomic i64, ptr %slot monotonic, align 8
  %is_free = icmp ule i64 %state, 1
  br i1 %is_free, label %post, label %end
post:
  %posting = cmpxchg ptr %slot, i64 %state, i64 %job acq_rel monotonic
  %is_posted = extractvalue { i64, i1 } %posting, 1
  br i1 %is_posted, label %posted, label %look
posted:
  %was_asleep = icmp eq i64 %state, 1
  br i1 %was_asleep, label %wake, label %end
wake:
  %to_lock = getelementptr %Slot, ptr %slot, i32 0, i32 1
  %lock = load ptr, ptr %to_lock
  call void @pasgal_release(ptr %lock)
  br label %end
end:
  ret i1 %is_free
}

; Withdraw the job from a helper that has not taken it, or else wait until the helper is done.
define internal void @collect(ptr %slot, i64 %job) {
start:
  %running = add i64 %job, 1
  cmpxchg ptr %slot, i64 %job, i64 0 acq_rel acquire
  br label %wait
wait:
  %state = call i64 @watch(ptr %slot, i64 %running)
  %is_running = icmp eq i64 %state, %running
  br i1 %is_running, label %wait, label %end
end:
  ret void
}

; A launch. The caller offers it to one helper fewer than there are workers, and works too.
define void @pasgal_run(ptr %slots, i32 %helpers, ptr %kernel, ptr %arguments, i32 %workers) {
start:
  %job = alloca %Job, align 128
  %with_kernel = insertvalue %Job zeroinitializer, ptr %kernel, 0
  %with_arguments = insertvalue %Job %with_kernel, ptr %arguments, 1
  %whole = insertvalue %Job %with_arguments, i32 %workers, 2
  store %Job %whole, ptr %job
  %address = ptrtoint ptr %job to i64
  br label %recruit
recruit:
  %asked = phi i32 [0, %start], [%next_asked, %ask]
  %threads = phi i32 [1, %start], [%next_threads, %ask]
  %has_helper = icmp ult i32 %asked, %helpers
  %needs_helper = icmp ult i32 %threads, %workers
  %goes_on = and i1 %has_helper, %needs_helper
  br i1 %goes_on, label %ask, label %own_share
ask:
  %slot = getelementptr %Slot, ptr %slots, i32 %asked
  %was_free = call i1 @offer(ptr %slot, i64 %address)
  %gained = zext i1 %was_free to i32
  %next_threads = add i32 %threads, %gained
  %next_asked = add i32 %asked, 1
  br label %recruit
own_share:
  call void @work(ptr %job)
  br label %gather
gather:
  %gathered = phi i32 [0, %own_share], [%next_gathered, %visit]
  %is_more = icmp ult i32 %gathered, %asked
  br i1 %is_more, label %visit, label %end
visit:
  %other = getelementptr %Slot, ptr %slots, i32 %gathered
  call void @collect(ptr %other, i64 %address)
  %next_gathered = add i32 %gathered, 1
  br label %gather
end:
  ret void
}
