(* Reads a certificate from a file of numbers, field by field, and prints the checker's verdict.
   A positive has no limit on its size, so it is written in binary. *)
open Checker

let input = Scanf.Scanning.open_in Sys.argv.(1)
let read_int () = Scanf.bscanf input " %d" Uint63.of_int
let read_list read = List.init (read_int ()) (fun _ -> read ())

let read_positive () =
  let append p digit = if digit = '1' then XI p else XO p in
  Scanf.bscanf input " 0b1%[01]" (fun digits -> Seq.fold_left append XH (String.to_seq digits))

let rec binary = function XH -> "0b1" | XO p -> binary p ^ "0" | XI p -> binary p ^ "1"

let read_state () =
  let key = read_int () in
  { key; weight = read_int () }

let read_certificate () =
  let width = read_int () in
  let x_numerator = read_positive () in
  let x_denominator = read_positive () in
  let reach = read_int () in
  let outer_gap = read_int () in
  let middle_gap = read_int () in
  let claim_numerator = read_positive () in
  let claim_denominator = read_positive () in
  let blocks = read_list (fun () -> read_list read_state) in
  { width; x_numerator; x_denominator; reach; outer_gap; middle_gap;
    claim_numerator; claim_denominator; blocks }

let () =
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 25; space_overhead = 150 };
  let c = read_certificate () in
  print_endline
    (match check c with
     | Accepted -> "Accepted " ^ binary c.claim_numerator ^ " " ^ binary c.claim_denominator
     | BadParameters -> "BadParameters"
     | ClaimTooLow -> "ClaimTooLow"
     | BadState key -> "BadState " ^ string_of_int key
     | NoTables -> "NoTables"
     | StateFails key -> "StateFails " ^ string_of_int key
     | TooLarge -> "TooLarge")
