// W5 on Redux Toolkit with redux-undo. For each count on standard input, it takes that many steps
// and prints the nanoseconds that they took.
import { createInterface } from 'node:readline';
import { configureStore, createSlice } from '@reduxjs/toolkit';
import undo from 'redux-undo';

const COUNT = 10_000;
const todos = createSlice({
  name: 'todos',
  initialState: Array.from({ length: COUNT }, (_, index) => ({ text: `Todo number ${index}`, done: false })),
  reducers: {
    toggle(list, { payload: index }) {
      list[index].done = !list[index].done;
    },
  },
});
const store = configureStore({ reducer: (undo.default ?? undo)(todos.reducer, { limit: 101 }) });

let index = 0;
for await (const steps of createInterface(process.stdin)) {
  const start = process.hrtime.bigint();
  for (let step = 0; step < Number(steps); step++) {
    index = (index + 37) % COUNT;
    store.dispatch(todos.actions.toggle(index));
  }
  console.log(String(process.hrtime.bigint() - start));
}
