// Starts the Redux DevTools server so that only this machine, and no foreign web page, can use it.
// By itself it listens on every interface and accepts a WebSocket from any origin.
import http from 'node:http';

const port = Number(process.argv[2] ?? 8000);
if (!Number.isInteger(port) || port < 1 || port > 65535) {
  console.error('usage: serve [PORT]');
  process.exit(2);
}

const hosts = [`127.0.0.1:${port}`, `localhost:${port}`];
const isLocal = ({ host, origin }) =>
  hosts.includes(host) && (origin === undefined || hosts.some((own) => origin === `http://${own}`));

const netServer = Object.getPrototypeOf(http.Server.prototype);
const { listen, emit } = netServer;

// This also covers the probe with which the server checks that its port is free.
netServer.listen = function (...args) {
  const wanted = args[0]?.port ?? args[0];
  return listen.call(this, wanted, '127.0.0.1', ...args.filter((arg) => typeof arg === 'function'));
};

http.Server.prototype.emit = function (event, request, ...rest) {
  if ((event === 'request' || event === 'upgrade') && !isLocal(request.headers)) {
    request.socket.end('HTTP/1.1 403 Forbidden\r\nConnection: close\r\n\r\n');
    return true;
  }
  return emit.call(this, event, request, ...rest);
};

const cli = await import('@redux-devtools/cli');
// With no connection given, the database for stored reports is never opened.
const server = await cli.default({ port, dbOptions: { client: 'sqlite3', migrate: false } });
if (server.portAlreadyUsed) {
  console.error(`Port ${port} is in use. Choose another: serve PORT`);
  process.exit(1);
}
console.log(`Open http://127.0.0.1:${port}, and under Settings use the local server 127.0.0.1, port ${port}.`);
