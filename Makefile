PYTHON ?= python3
BIN := .venv/bin
READY := .venv/ready
BUILD := $(BIN)/jupyter-book build . --all -W --keep-going -n

# The arrays are small, so extra BLAS threads only get in each other's way.
export OMP_NUM_THREADS ?= 1

.PHONY: book test lab refresh pdf site-test wheel-test lint benchmark lock tex-packages

book: $(READY)
	rm -rf _build/html _build/.doctrees
	$(BUILD)
	@echo "The site is at $(CURDIR)/_build/html/index.html"

test: $(READY)
	$(BIN)/pytest --nbval --nbval-current-env -n 2 --dist loadfile

lab: $(READY)
	$(BIN)/jupyter lab chapters

NOTEBOOKS ?= chapters/*.ipynb
refresh: $(READY)
	$(BIN)/jupyter nbconvert --execute --inplace --ExecutePreprocessor.record_timing=False \
		$(NOTEBOOKS)

pdf: tex-packages $(READY)
	rm -rf _build/latex
	LATEXMKOPTS="-interaction=nonstopmode -halt-on-error -quiet" $(BUILD) --builder pdflatex
	@test -s _build/latex/relaycore.pdf
	@! grep -E "undefined references|Missing character" _build/latex/relaycore.log
	@echo "The PDF is at $(CURDIR)/_build/latex/relaycore.pdf"

tex-packages:
	@{ command -v xelatex && command -v latexmk && command -v xindy && \
		kpsewhich FreeSerif.otf && kpsewhich tabulary.sty; } >/dev/null 2>&1 || { \
		echo "The PDF needs TeX. On Debian or Ubuntu:"; \
		echo "  sudo apt-get install --no-install-recommends $$(cat .ci/tex-packages)"; \
		echo "Elsewhere, install the full TeX Live or MacTeX."; exit 1; }

site-test: book
	$(BIN)/pytest -m site tests/book/test_site.py

wheel-test: $(READY)
	$(BIN)/pytest -m install tests/book/test_install.py

lint: $(READY)
	$(BIN)/ruff check .
	$(BIN)/ruff format --check .
	$(BIN)/mypy

benchmark: $(READY)
	$(BIN)/python benchmarks/speed.py

lock:
	uv pip compile -q pyproject.toml --extra dev --universal --python-version 3.11 \
		--no-header --no-annotate -o requirements.lock

$(READY): requirements.lock pyproject.toml
	@$(PYTHON) -c 'import sys; sys.exit(sys.version_info < (3, 11))' || { \
		echo "Python 3.11 or later is needed; name it, as in: make PYTHON=python3.12"; exit 1; }
	$(PYTHON) -m venv .venv
	$(BIN)/python -m pip install -q -r requirements.lock
	$(BIN)/python -m pip install -q --no-deps -e .
	@touch $@
