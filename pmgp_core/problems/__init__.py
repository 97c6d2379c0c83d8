"""One folder for each problem. `problem` says what one provides, and `registry` lists them."""
