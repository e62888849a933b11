BIN := .venv/bin
PACKAGES := edge export interface trainer
SHAPE := build/shape/wearkit

.PHONY: demo test lint types costs clean

demo: .venv/installed
	$(BIN)/wearkit demo --out build/demo

test: .venv/installed .venv/tflite-runtime/tried
	$(BIN)/pytest -n 2

lint: .venv/installed
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .

# mypy has to see the folders as they are installed: under one package.
types: .venv/installed
	mkdir -p $(SHAPE)
	ln -sfn $(CURDIR)/wearkit/__init__.py $(SHAPE)/__init__.py
	for name in $(PACKAGES); do ln -sfn $(CURDIR)/$$name $(SHAPE)/$$name; done
	ln -sfn $(CURDIR)/benchmarks $(SHAPE)/../benchmarks
	cd $(SHAPE)/.. && $(CURDIR)/$(BIN)/mypy --config-file $(CURDIR)/pyproject.toml -p wearkit -p benchmarks

costs: .venv/installed
	$(BIN)/python benchmarks/costs.py

.venv/installed: pyproject.toml constraints.txt
	test -x $(BIN)/python || python3 -m venv .venv
	$(BIN)/python -m pip install --quiet -c constraints.txt -e '.[all,dev]'
	touch $@

# The old interpreter needs numpy 1, and exists only for some Pythons. Without it, its test skips.
.venv/tflite-runtime/tried: | .venv/installed
	python3 -m venv $(@D)
	-$(@D)/bin/python -m pip install --quiet 'numpy<2' tflite-runtime==2.14.0
	touch $@

clean:
	rm -rf build .venv
