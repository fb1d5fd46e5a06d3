; A kernel that runs another, and notes when its worker starts and ends.
; Each worker writes only its own times, which are read after the launch.
%Context = type { ptr, ptr, i32, ptr }  ; This is as in the runtime's pool.ll.
%Timed = type { ptr, ptr, ptr, ptr, i32 }  ; The kernel, its arguments, the times, the clock, its id.
%Times = type { [2 x i64], [2 x i64], [12 x i64] }  ; Two of C's timespec, and padding.

define void @pasgal_timed(ptr %outer) {
start:
  %context = alloca %Context
  %given = load %Context, ptr %outer
  %to_timed = extractvalue %Context %given, 0
  %worker = extractvalue %Context %given, 2
  %timed = load %Timed, ptr %to_timed
  %kernel = extractvalue %Timed %timed, 0
  %arguments = extractvalue %Timed %timed, 1
  %times = extractvalue %Timed %timed, 2
  %clock = extractvalue %Timed %timed, 3
  %id = extractvalue %Timed %timed, 4
  %inner = insertvalue %Context %given, ptr %arguments, 0
  store %Context %inner, ptr %context
  %began = getelementptr %Times, ptr %times, i32 %worker, i32 0
  %ended = getelementptr %Times, ptr %times, i32 %worker, i32 1
  call i32 %clock(i32 %id, ptr %began)
  call void %kernel(ptr %context)
  call i32 %clock(i32 %id, ptr %ended)
  ret void
}
