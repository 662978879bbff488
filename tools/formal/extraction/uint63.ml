(* Coq's primitive integers: those of OCaml, read without a sign. Coq's own library has them too,
   but its operations cannot be inlined, which triples the time of a check. *)
type t = int

let () = assert (Sys.int_size = 63)
let of_int (a : int) : t = a
let add a b = a + b
let sub a b = a - b
let mul a b = a * b
let l_and a b = a land b
let l_or a b = a lor b
let l_sl a n = if 0 <= n && n < 63 then a lsl n else 0
let l_sr a n = if 0 <= n && n < 63 then a lsr n else 0
let equal (a : t) b = a = b
let lt a b = a + min_int < b + min_int
let le a b = a + min_int <= b + min_int
let widen a = Int64.logand (Int64.of_int a) Int64.max_int
let div a b = if b = 0 then 0 else Int64.to_int (Int64.div (widen a) (widen b))
let rem a b = a - (div a b * b)

(* The number of leading zeros. *)
let rec head0 a = if a = 0 then 63 else if a < 0 then 0 else 1 + head0 (a lsl 1)

(* The high and low halves of a product, from digits of 21 bits. *)
let mulc a b =
  let digit n i = (n lsr (21 * i)) land 0x1fffff in
  let term i j = digit a i * digit b j in
  let carry = term 0 0 lsr 21 in
  let carry = (carry + term 0 1 + term 1 0) lsr 21 in
  let carry = (carry + term 0 2 + term 1 1 + term 2 0) lsr 21 in
  (carry + term 1 2 + term 2 1 + (term 2 2 lsl 21), a * b)
