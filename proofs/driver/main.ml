(* prodtd-verified: read a file, call the extracted Checker.check, and print. It prints a verdict only if that returns Ok. *)

let file_bytes = 1 lsl 30

(* The caps grow with the file, so a small file cannot demand much. *)
let seconds_for bytes = 6. +. 1e-4 *. float bytes +. 4e-4 *. float (max 0 (bytes - 262_144))
let memory_for bytes = 350_000_000 + 200 * bytes

let of_chars chars = String.of_seq (List.to_seq chars)
let to_chars text = String.fold_right List.cons text []

(* Extracted functions recurse along their lists, so the program starts itself again on the largest stack allowed. *)
let enlarge_stack () =
  if Sys.getenv_opt "PRODTD_STACK" = None then begin
    Unix.putenv "PRODTD_STACK" "large";
    let script = {|ulimit -s "$(ulimit -H -s)"; exec "$0" "$@"|} in
    let arguments = List.tl (Array.to_list Sys.argv) in
    Unix.execv "/bin/sh" (Array.of_list ("sh" :: "-c" :: script :: Sys.executable_name :: arguments))
  end

let read most channel =
  let buffer = Buffer.create 65536 in
  (try while Buffer.length buffer <= most do Buffer.add_channel buffer channel 65536 done with End_of_file -> ());
  if Buffer.length buffer > most then failwith (Printf.sprintf "the content is larger than the limit of %d bytes" most);
  Buffer.contents buffer

(* What a command prints when it is given the data. A child feeds it, so that neither pipe can fill and block. *)
let through command most data =
  let output, input = Unix.open_process_args command.(0) command in
  if Unix.fork () = 0 then (close_in output; (try output_string input data; close_out input with _ -> ()); Unix._exit 0);
  close_out input;
  let printed = read most output in
  if Unix.close_process (output, input) <> WEXITED 0 then failwith (command.(0) ^ " could not read the file");
  printed

let content path =
  let data = read file_bytes (if path = "-" then stdin else open_in_bin path) in
  if not (String.starts_with ~prefix:"\x1f\x8b" data) then data
  else through [| "gzip"; "-dc" |] (min file_bytes ((1 lsl 24) + 256 * String.length data)) data

(* f (), unless it passes a cap. *)
let capped seconds memory f =
  let watch _ =
    let { Gc.heap_words; stack_size; _ } = Gc.quick_stat () in
    if Sys.time () > seconds then failwith (Printf.sprintf "checking it passes the limit on work, %g s; see --seconds" seconds);
    if 8 * (heap_words + stack_size) > memory then raise Out_of_memory in
  Sys.set_signal Sys.sigvtalrm (Signal_handle watch);
  ignore (Unix.setitimer ITIMER_VIRTUAL { it_interval = 0.01; it_value = 0.01 });
  match f () with
  | value -> Sys.set_signal Sys.sigvtalrm Signal_ignore; value
  | exception error -> Sys.set_signal Sys.sigvtalrm Signal_ignore; raise error

let check path json seconds =
  let refuse status why =
    (* A file's name could otherwise spell a verdict on a line of its own. *)
    Printf.eprintf "%s: %s: %s\n" (if status = 1 then "REJECTED" else "UNREADABLE") (String.escaped path) why;
    if json then Printf.printf ({|{"verified": false, "lower": null, "upper": null, "d_hat": null, "error": %S}|} ^^ "\n") why;
    status in
  try
    let data = content path in
    let bytes = String.length data and digest = to_chars (String.sub (through [| "sha256sum" |] 100 data) 0 64) in
    let report () = match Checker.check (to_chars data) with
      | Checker.Refused (kind, why) -> Error (kind, why)
      | Checker.Ok verdict -> Ok (if json then [ Checker.as_json verdict digest ] else Checker.as_lines verdict digest) in
    match capped (Option.value seconds ~default:(seconds_for bytes)) (memory_for bytes) report with
    | Error (kind, why) -> refuse (if kind = Checker.Rejected then 1 else 2) (of_chars why)
    | Ok lines -> List.iter (fun line -> print_endline (of_chars line)) lines; 0
  with
  | Failure why -> refuse 2 why
  | Sys_error why -> refuse 2 (String.trim (List.hd (List.rev (String.split_on_char ':' why))))
  | Unix.Unix_error (error, _, what) -> refuse 2 (what ^ ": " ^ Unix.error_message error)
  | Out_of_memory | Stack_overflow | Z.Overflow -> refuse 2 "checking it passes the limit on memory for a file of this size"

let () =
  enlarge_stack ();
  Gc.set { (Gc.get ()) with minor_heap_size = 1 lsl 20; space_overhead = 120 };
  let paths = ref [] and json = ref false and seconds = ref None in
  let add path = paths := path :: !paths in
  let usage = "usage: prodtd-verified [options] certificate\nRe-verify a prodtd certificate with the checker extracted from Coq." in
  let rec options = lazy (Arg.align [
    "-", Arg.Unit (fun () -> add "-"), " read the certificate from standard input";
    "--json", Arg.Set json, " print the verdict as one JSON object";
    "--jobs", Arg.Int (fun n -> if n < 1 then raise (Arg.Bad "--jobs must be 1 or more")), "N ignored: one core is used";
    "--seconds", Arg.Float (fun s -> seconds := Some s), "S allow this much CPU time, whatever the file's size";
    "--", Arg.Rest add, "";
    "-h", Arg.Unit (fun () -> print_string (Arg.usage_string (Lazy.force options) usage); exit 0), "" ]) in
  (try Arg.parse_argv Sys.argv (Lazy.force options) add usage with
   | Arg.Help text -> print_string text; exit 0
   | Arg.Bad text ->
     let first = List.hd (String.split_on_char '\n' text) in
     prerr_endline (String.escaped first); Arg.usage (Lazy.force options) usage; exit 2);
  match !paths with
  | [ path ] -> exit (check path !json !seconds)
  | _ -> Arg.usage (Lazy.force options) usage; exit 2
