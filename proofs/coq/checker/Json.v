From Coq Require Export ZArith Ascii String.
From mathcomp Require Export ssreflect seq.

Inductive json :=
| JNull | JBool of bool | JInteger of Z | JString of string | JList of seq json | JObject of seq (string * json).
