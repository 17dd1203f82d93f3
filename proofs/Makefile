# `make` compiles every file under coq/, and then checks what each Theorem and Example in them assumes.
# `make checker` builds prodtd-verified, and compiles only the proofs that its theorem needs.

SOURCES := $(sort $(shell find coq -name '*.v'))
OBJECTS := $(SOURCES:.v=.vo)
QUIET := -notation-overridden,-ambiguous-paths,-redundant-canonical-projection,-projection-no-head-constant
COQC := coqc -q -noglob -w $(QUIET) -Q coq Prodtd

# A result whose name starts with ln2_ is about the standard library's real numbers. It may assume that library's axioms
# and the machine numbers that Interval computes with. Any other result may assume nothing.
REALS := ClassicalDedekindReals\.(sig_forall_dec|sig_not_dec)|Classical_Prop\.classic
REALS := $(REALS)|FunctionalExtensionality\.functional_extensionality_dep
PRIMITIVES := (PrimInt63|Uint63|PrimFloat|FloatAxioms)\.[A-Za-z0-9_]+

.PHONY: all checker clean
.DELETE_ON_ERROR:

all: build/assumptions.txt
	@awk -v allowed='^($(subst \.,[.],$(REALS)|$(PRIMITIVES)))$$' ' \
	    /^GROUP / { group = $$2; results += $$3; next } \
	    /^(Closed under the global context|Axioms:)$$/ { answers++; next } \
	    /^[^ ]/ && !(group == "real" && $$1 ~ allowed) { print "Not allowed, and assumed: " $$1; failed = 1 } \
	    END { if (failed || !results || answers != 2) { print "The check of assumptions fails."; exit 1 } \
	          print results " theorems and examples assume nothing beyond what is allowed." }' $<

# Print Assumptions walks the whole library below its argument, so each group of results is bundled and walked once.
build/assumptions.txt: $(OBJECTS) Makefile
	@mkdir -p build
	@awk 'FNR == 1 { file = FILENAME; gsub(/^coq\/|[.]v$$/, "", file); gsub("/", ".", file); print "From Prodtd Require " file "." } \
	    /^ *(Theorem|Example) / { name = $$2; sub(/:.*/, "", name); \
	        group = name ~ /^ln2_/ ? "real" : "closed"; \
	        count[group]++; uses[group] = uses[group] "\n  let _ := @" file "." name " in" } \
	    END { split("closed real", groups); for (i = 1; i <= 2; i++) { group = groups[i]; \
	        print "Definition " group " :=" uses[group] " I."; \
	        print "Goal True. idtac \"GROUP " group " " count[group] + 0 "\". Abort. Print Assumptions " group "." } }' \
	    $(SOURCES) > build/Assumptions.v
	$(COQC) build/Assumptions.v > $@

checker: prodtd-verified

build/checker.ml: driver/Extract.v coq/checker/Report.vo
	$(COQC) -o build/Extract.vo $<

# The extracted code has a module Z of its own, so the hints reach Zarith's under the name Gmp.
prodtd-verified: build/checker.ml driver/main.ml
	cp driver/main.ml build/ && echo 'include Z' > build/gmp.ml
	cd build && ocamlfind ocamlopt -package zarith,unix -linkpkg -w -a -inline 100 gmp.ml checker.mli checker.ml main.ml -o ../$@

%.vo: %.v
	$(COQC) $<

build/dependencies.mk: $(SOURCES)
	@mkdir -p build
	@coqdep -Q coq Prodtd $(SOURCES) > $@

clean:
	rm -rf build prodtd-verified .*.cache
	find coq \( -name '*.vo' -o -name '*.vo[ks]' -o -name '*.glob' -o -name '.*.aux' \) -delete

ifneq ($(MAKECMDGOALS),clean)
include build/dependencies.mk
endif
