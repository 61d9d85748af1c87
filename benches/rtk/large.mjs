// W6 and W9 on Redux Toolkit: node large.mjs toggle|watched|count SIZE
import { createInterface } from 'node:readline';
import { configureStore, createEntityAdapter, createSlice } from '@reduxjs/toolkit';

const [workload, size] = [process.argv[2], Number(process.argv[3])];
const adapter = createEntityAdapter();
const all = Array.from({ length: size }, (_, id) => ({ id, text: `Todo number ${id}`, done: false }));
const todos = createSlice({
  name: 'todos',
  initialState: adapter.getInitialState({}, all),
  reducers: {
    toggle({ entities }, { payload: id }) {
      entities[id].done = !entities[id].done;
    },
  },
});
const store = configureStore({ reducer: todos.reducer });

let sink = 0;
if (workload === 'watched') {
  for (const { id } of all) {
    let last = store.getState().entities[id];
    store.subscribe(() => {
      const todo = store.getState().entities[id];
      if (todo !== last) [last, sink] = [todo, sink + 1];
    });
  }
}

let id = 0;
function step() {
  if (workload === 'count') {
    const { ids, entities } = store.getState();
    for (const id of ids) sink += entities[id].done;
  } else {
    id = (id + 37) % size;
    store.dispatch(todos.actions.toggle(id));
  }
}

for await (const steps of createInterface(process.stdin)) {
  const start = process.hrtime.bigint();
  for (let count = 0; count < Number(steps); count++) step();
  console.log(String(process.hrtime.bigint() - start));
}
