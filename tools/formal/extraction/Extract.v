(* The checker as an OCaml program. The files beside this one give it integers, arrays and input. *)
From Coq Require PArray ExtrOcamlBasic ExtrOCamlInt63.
From Sawbound Require Checker.

(* As in ExtrOCamlPArray, which inlines the type, and so makes Coq 8.16 print it wrongly. *)
Extract Constant PArray.array "'a" => "'a Parray.t".
Extract Constant PArray.make => "Parray.make".
Extract Constant PArray.get => "Parray.get".
Extract Constant PArray.set => "Parray.set".

Extraction "checker.ml" Checker.check.
