function $DONE(error) {
  print(error ? "Test262:AsyncTestFailure" : "Test262:AsyncTestComplete");
}
