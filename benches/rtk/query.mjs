// Usage: node query.mjs PEER CASE ENTRIES. For each count on its input, takes that many steps and
// prints their nanoseconds. Every entry is subscribed and has a listener, as under a mounted hook.
import { createInterface } from 'node:readline';
import { configureStore } from '@reduxjs/toolkit';
import { createApi } from '@reduxjs/toolkit/query';
import { QueryClient, QueryObserver, environmentManager, notifyManager } from '@tanstack/query-core';

const [peer, name, size] = process.argv.slice(2);
const ids = [...Array(Number(size)).keys()];
let [fetches, heard] = [0, 0];
const fetchPost = (id) => ({ id, title: `version ${fetches++}` });

function tanstack() {
  environmentManager.setIsServer(() => false);
  notifyManager.setScheduler(queueMicrotask);
  const client = new QueryClient();
  const key = (id) => ['post', id];
  const observer = (id) => new QueryObserver(client, { queryKey: key(id), queryFn: async () => fetchPost(id), staleTime: Infinity });
  for (const id of ids) {
    client.setQueryData(key(id), fetchPost(id));
    observer(id).subscribe(() => heard++);
  }
  return {
    hit: (id) => observer(id).subscribe(() => {})(),
    write: (id, title) => client.setQueryData(key(id), { id, title }),
    invalidate: (id) => client.invalidateQueries({ queryKey: key(id) }),
  };
}

async function rtk() {
  const api = createApi({
    baseQuery: async (id) => ({ data: fetchPost(id) }),
    tagTypes: ['Post'],
    endpoints: (build) => ({ post: build.query({ query: (id) => id, providesTags: (_, __, id) => [{ type: 'Post', id }] }) }),
  });
  const store = configureStore({
    reducer: { api: api.reducer },
    middleware: (defaults) => defaults().concat(api.middleware),
    enhancers: (defaults) => defaults({ autoBatch: { type: 'tick' } }),
  });
  const { post } = api.endpoints;
  store.dispatch(api.util.upsertQueryEntries(ids.map((id) => ({ endpointName: 'post', arg: id, value: fetchPost(id) }))));
  await Promise.all(ids.map((id) => store.dispatch(post.initiate(id))));
  // It copies its subscriptions to the store half a second later.
  await new Promise((resolve) => setTimeout(resolve, 1000));
  // Its listeners all run at any action, a hit's too. Only the write is charged for them.
  for (const id of name === 'write' ? ids : []) {
    let [select, last] = [post.select(id), undefined];
    store.subscribe(() => (heard += last !== (last = select(store.getState()))));
  }
  return {
    hit: (id) => store.dispatch(post.initiate(id)).unsubscribe(),
    write: (id, title) => store.dispatch(api.util.updateQueryData('post', id, (draft) => void (draft.title = title))),
    invalidate: async (id) => {
      store.dispatch(api.util.invalidateTags([{ type: 'Post', id }]));
      await store.dispatch(api.util.getRunningQueryThunk('post', id));
    },
  };
}

const step = (await (peer === 'RTK Query' ? rtk() : tanstack()))[name];
let [id, turn] = [0, 0];
for await (const line of createInterface(process.stdin)) {
  const [count, before, start] = [Number(line), [fetches, heard], process.hrtime.bigint()];
  for (let index = 0; index < count; index++) await step((id = (id + 7919) % ids.length), `written ${turn++}`);
  await new Promise(setImmediate);
  const time = process.hrtime.bigint() - start;
  if (fetches - before[0] !== (name === 'invalidate' ? count : 0) || (name === 'write' && heard === before[1])) {
    throw new Error(`${peer} did not do the work of ${name}`);
  }
  console.log(String(time));
}
process.exit();
