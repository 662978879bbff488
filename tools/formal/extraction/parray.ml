(* Coq's primitive arrays. [set] works in place, and the older version may not be used again:
   the checker never does so, and if it did it would stop with no verdict. *)
type 'a t = { cells : 'a array; default : 'a; mutable is_newest : bool }

let max_length = 4194303

let make size default =
  let size = if Uint63.le size max_length then size else max_length in
  { cells = Array.make size default; default; is_newest = true }

let has t i =
  assert t.is_newest;
  0 <= i && i < Array.length t.cells

let get t i = if has t i then t.cells.(i) else t.default

let set t i value =
  if has t i then t.cells.(i) <- value;
  t.is_newest <- false;
  { t with is_newest = true }
