# `make` compiles coq/*.v, and then checks what each Theorem and Example in them assumes.

SOURCES := $(sort $(wildcard coq/*.v))
OBJECTS := $(SOURCES:.v=.vo)
QUIET := -notation-overridden,-ambiguous-paths,-redundant-canonical-projection,-projection-no-head-constant
COQC := coqc -q -noglob -w $(QUIET) -Q coq Prodtd

# A result whose name starts with ln2_ is about the standard library's real numbers, and may assume these: the axioms of
# that library, and the machine integers and floats that Interval computes with. Any other result may assume nothing.
REALS := ClassicalDedekindReals\.(sig_forall_dec|sig_not_dec)|Classical_Prop\.classic
REALS := $(REALS)|FunctionalExtensionality\.functional_extensionality_dep
PRIMITIVES := (PrimInt63|Uint63|PrimFloat|FloatAxioms)\.[A-Za-z0-9_]+

.PHONY: all clean
.DELETE_ON_ERROR:

all: build/assumptions.txt
	@awk -v allowed='^($(subst \.,[.],$(REALS)|$(PRIMITIVES)))$$' ' \
	    /^RESULT / { name = $$2; results++; next } \
	    /^(Closed under the global context|Axioms:)$$/ { answers++; next } \
	    /^[^ ]/ && !(name ~ /[.]ln2_/ && $$1 ~ allowed) { print name " assumes " $$1; failed = 1 } \
	    END { if (failed || !results || answers != results) { print "The check of assumptions fails."; exit 1 } \
	          print results " results checked: none assumes more than is allowed." }' $<

build/assumptions.txt: $(OBJECTS) Makefile
	@mkdir -p build
	@awk 'FNR == 1 { file = FILENAME; gsub(/^coq\/|[.]v$$/, "", file); print "From Prodtd Require " file "." } \
	    /^(Theorem|Example) / { name = file "." $$2; sub(/:.*/, "", name); \
	        print "Goal True. idtac \"RESULT " name "\". Abort. Print Assumptions " name "." }' \
	    $(SOURCES) > build/Assumptions.v
	$(COQC) build/Assumptions.v > $@

%.vo: %.v
	$(COQC) $<

build/dependencies.mk: $(SOURCES)
	@mkdir -p build
	@coqdep -Q coq Prodtd $(SOURCES) > $@

clean:
	rm -rf build coq/*.vo coq/*.vok coq/*.vos coq/*.glob coq/.*.aux .*.cache

ifneq ($(MAKECMDGOALS),clean)
include build/dependencies.mk
endif
