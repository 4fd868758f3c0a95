# The marked problem sets: see book/marking.md. These are set on the command line, and never
# taken from the environment.
CLASS =
SET =
LIMIT =
JOBS =
SANDBOX =
MARKING := .venv/.marking
quoted = '$(subst ','\'',$(1))'
COURSE_OPTIONS = $(if $(CLASS),--class=$(call quoted,$(CLASS))) $(if $(SET),--sets $(SET)) \
	$(if $(LIMIT),--seconds $(LIMIT)) $(if $(JOBS),--jobs $(JOBS)) \
	$(if $(SANDBOX),--sandbox=$(call quoted,$(SANDBOX)))

.PHONY: assignments marks test-marking bench-marking

assignments marks: $(MARKING)
	@$(ALONE) $(BIN)/python -m coursework $@ $(COURSE_OPTIONS)

# The whole round on the example class, and the worst submissions. Plain pytest skips them.
test-marking: $(MARKING)
	$(ALONE) SELFSIM_ROUND=1 $(BIN)/pytest -q tests/marking/test_round.py tests/marking/test_running.py

bench-marking: $(MARKING)
	$(ALONE) $(BIN)/python tests/benchmarks/marking.py
	$(ALONE) $(BIN)/python tests/benchmarks/fairness.py

$(MARKING): $(READY) requirements-coursework.txt
	$(BIN)/python -m pip install --quiet -r requirements.txt -r requirements-coursework.txt
	touch $@
