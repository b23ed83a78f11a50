// The table: each way for a request to end, on each transport and with each reply for which it makes sense.
//
// An ending `holds` gates from the start, and `drive` takes the request to the point of interest. Then all gates open.
// `expected` gives:
//   status    what onResponse gets, or a list of what it may get
//   aborts    whether ctx.signal aborts; left out where either is right
//   warning   a part of the one warning that must be logged
//   logs      whether the planned error is logged; by default, if the reply is an error
//   client    fields of what the client has received, or CUT_OFF
//   notes     events that must have happened, and `lacks`, events that must not
import { setTimeout as sleep } from 'node:timers/promises';
import { answerEarly, REPLIES, transaction } from './app.mjs';
import { TRANSPORTS, WEBSOCKET } from './transports.mjs';

/** The client cannot take what it got for a whole, successful reply. */
export const CUT_OFF = Symbol('cut off');

const CLIENT_LEFT = 499;
const TIMEOUT_MS = 30;
const GENERATORS = ['stream', 'events'];
const STREAMED = [...GENERATORS, 'file'];
const TIMEOUT_NOTES = ['signal got the timeout', 'onResponse got the timeout'];

/** No event says that something did not happen. So a wrong disposal or stop gets this long to show itself. */
const linger = () => sleep(2 * TIMEOUT_MS);
const isLive = (transport) => !transport.isBuffered;
const isFetch = (transport) => transport.name === 'app.fetch';
const answered = ({ reply }) => ({
  status: REPLIES[reply].status,
  aborts: false,
  client: { ...REPLIES[reply], isWhole: true },
});
const leftBeforeHead = () => ({ status: CLIENT_LEFT, aborts: true });
const leftDuringBody = () => ({ status: 200, aborts: true });

function cutOffBeforeHead({ transport }) {
  // Lambda has no connection to destroy. Its invocation must end, with a failure or a 503.
  if (transport.isBuffered) return { status: [CLIENT_LEFT, 503], aborts: true, client: CUT_OFF };
  const status = transport.statusWhenCutOff;
  return { status: status ?? CLIENT_LEFT, aborts: true, client: { status } };
}

const leaveAfter =
  (event) =>
  async ({ journal, client }) => {
    await journal.until(event);
    client.leave();
    await journal.until('onResponse', 'signal aborted');
    await linger();
  };

const closeAfter =
  (event) =>
  async ({ journal, closeApp }) => {
    await journal.until(event);
    closeApp();
    await linger();
  };

const leaveAndCloseAfter = (event) => async (scene) => {
  await leaveAfter(event)(scene);
  await closeAfter(event)(scene);
};

const cutOffAfter =
  (event) =>
  async ({ journal, closeApp }) => {
    await journal.until(event);
    closeApp({ timeout: TIMEOUT_MS });
    await journal.until('signal aborted', 'onResponse');
    await linger();
  };

const lingerAfter =
  (...events) =>
  async ({ journal }) => {
    await journal.until(...events);
    await linger();
  };

const HTTP_ENDINGS = [
  { name: 'normal', expected: answered },
  {
    name: 'the client leaves before the head',
    on: isLive,
    holds: ['handler'],
    drive: leaveAfter('handler began'),
    expected: leftBeforeHead,
  },
  {
    name: 'the client leaves during the body',
    on: isLive,
    replies: STREAMED,
    holds: ['source', 'client'],
    drive: leaveAfter('client got a chunk'),
    expected: leftDuringBody,
  },
  {
    name: 'the client cancels the body, and aborts no signal',
    on: isFetch,
    replies: STREAMED,
    cancels: 'after a chunk',
    holds: ['source', 'client'],
    async drive({ journal }) {
      await journal.until('client got a chunk');
      journal.release('client');
      await journal.until('onResponse', 'signal aborted');
      await linger();
    },
    expected: leftDuringBody,
  },
  {
    name: 'the client cancels the body unread',
    on: isFetch,
    cancels: 'at once',
    holds: ['source'],
    drive: lingerAfter('client finished', 'onResponse'),
    // A short reply may be out by then.
    expected: ({ reply }) => (GENERATORS.includes(reply) ? leftDuringBody() : { status: REPLIES[reply].status }),
  },
  {
    name: 'the client leaves during its upload',
    on: isLive,
    uploads: true,
    holds: ['handler'],
    drive: leaveAfter('handler began'),
    expected: () => ({ ...leftBeforeHead(), notes: ['read rejected'] }),
  },
  {
    name: 'the timeout passes before the head',
    appOptions: { timeout: TIMEOUT_MS },
    middleware: transaction,
    holds: ['handler'],
    drive: lingerAfter('handler began', 'client finished', 'onResponse', 'signal aborted'),
    expected: ({ reply }) => ({
      status: 503,
      aborts: true,
      client: { status: 503, header: 'set', isWhole: true },
      notes: reply === 'error' ? TIMEOUT_NOTES : [...TIMEOUT_NOTES, 'next() threw the timeout'],
    }),
  },
  {
    name: 'the timeout passes, and onError hangs',
    replies: ['JSON'],
    appOptions: { timeout: TIMEOUT_MS },
    onError: (journal) => () => journal.pass('onError'),
    holds: ['handler', 'onError'],
    drive: lingerAfter('handler began', 'client finished', 'onResponse'),
    expected: () => ({ status: 503, aborts: true, client: { status: 503, header: 'set', isWhole: true } }),
  },
  {
    name: 'the timeout passes during the body',
    // Opening a file could take longer than the timeout.
    replies: GENERATORS,
    appOptions: { timeout: TIMEOUT_MS },
    holds: ['source'],
    drive: lingerAfter('source waits'),
    expected: answered,
  },
  {
    name: 'app.close while the handler runs',
    holds: ['handler'],
    drive: closeAfter('handler began'),
    expected(cell) {
      // An event stream of a closing app ends before its first event.
      if (cell.reply === 'events') return { ...answered(cell), client: { status: 200, isWhole: true } };
      return answered(cell);
    },
  },
  {
    name: 'app.close during the body',
    replies: GENERATORS,
    holds: ['source'],
    drive: closeAfter('source waits'),
    expected(cell) {
      // An event stream is ended, and only the signal can tell its source so.
      if (cell.reply === 'events') return { status: 200, aborts: true, client: { status: 200, isWhole: true } };
      return answered(cell);
    },
  },
  {
    name: 'app.close after the client left',
    on: isLive,
    holds: ['handler'],
    drive: leaveAndCloseAfter('handler began'),
    expected: leftBeforeHead,
  },
  {
    name: 'app.close after the client left a handler without services',
    on: isLive,
    replies: ['JSON'],
    hasNoServices: true,
    holds: ['handler'],
    drive: leaveAndCloseAfter('handler began'),
    expected: leftBeforeHead,
  },
  {
    name: 'app.close cuts the handler off',
    holds: ['handler'],
    drive: cutOffAfter('handler began'),
    expected: cutOffBeforeHead,
  },
  {
    name: 'app.close cuts the body off',
    on: isLive,
    replies: ['stream', 'file'],
    holds: ['source', 'client'],
    drive: cutOffAfter('client got a chunk'),
    expected: () => ({ status: 200, aborts: true, client: CUT_OFF }),
  },
  {
    name: 'app.close gives up on the handler',
    replies: ['JSON'],
    holds: ['handler'],
    async drive(scene) {
      await cutOffAfter('handler began')(scene);
      await lingerAfter('app closed')(scene);
    },
    expected: (cell) => ({ ...cutOffBeforeHead(cell), warning: 'is still running' }),
  },
  {
    name: 'the handler returns or throws after middleware has answered',
    middleware: answerEarly,
    holds: ['handler', 'early answer'],
    async drive({ journal }) {
      await journal.until('handler began');
      journal.release('early answer');
      await journal.until('client finished', 'onResponse');
      await linger();
    },
    expected: () => ({ status: 202, aborts: false, client: { status: 202, isWhole: true } }),
  },
  {
    name: 'the source throws during the body',
    replies: GENERATORS,
    throwsIn: 'source',
    holds: ['source'],
    drive: ({ journal, transport }) => journal.until(transport.isBuffered ? 'source waits' : 'client got a chunk'),
    expected: ({ transport }) => ({ status: transport.isBuffered ? [200, 500] : 200, logs: true, client: CUT_OFF }),
  },
];

// The signal of a socket that has opened aborts when it closes, whoever closes it.
const closedWith = (closeCode) => () => ({ status: 101, aborts: true, client: { status: 101, closeCode } });
const failedSocket = () => ({ ...closedWith(1011)(), logs: true });
const NO_CLOSE_FRAME = 1006;

async function sendMessage({ journal, client }) {
  await journal.until('client connected');
  client.send('question');
}

async function talkAndClose(scene) {
  await lingerAfter('client connected', 'onResponse')(scene);
  await sendMessage(scene);
  await scene.journal.until('client got a message');
  scene.client.close();
}

const afterMessage = (drive) => async (scene) => {
  await sendMessage(scene);
  await drive(scene);
};

const SOCKET_ENDINGS = [
  { name: 'normal', drive: talkAndClose, expected: closedWith(1000) },
  {
    name: 'the guard throws',
    throwsIn: 'guard',
    expected: () => ({ status: 500, aborts: false, logs: true, client: { status: 500 }, lacks: ['handler began'] }),
  },
  {
    name: 'the client leaves during the handshake',
    holds: ['guard'],
    drive: leaveAfter('guard began'),
    expected: () => ({ ...leftBeforeHead(), lacks: ['handler began'] }),
  },
  {
    name: 'the client leaves while the handler runs',
    holds: ['handler'],
    drive: leaveAfter('client connected'),
    expected: closedWith(NO_CLOSE_FRAME),
  },
  {
    name: 'the client leaves while a listener runs',
    holds: ['listener'],
    drive: afterMessage(leaveAfter('listener began')),
    expected: closedWith(NO_CLOSE_FRAME),
  },
  {
    name: 'the timeout passes during the handshake',
    appOptions: { timeout: TIMEOUT_MS },
    holds: ['guard'],
    drive: lingerAfter('guard began', 'client finished', 'onResponse', 'signal aborted'),
    expected: () => ({
      status: 503,
      aborts: true,
      client: { status: 503 },
      notes: TIMEOUT_NOTES,
      lacks: ['handler began'],
    }),
  },
  {
    name: 'the timeout passes while the socket is open',
    appOptions: { timeout: TIMEOUT_MS },
    drive: talkAndClose,
    expected: () => ({ ...closedWith(1000)(), lacks: TIMEOUT_NOTES }),
  },
  {
    name: 'app.close while the handler runs',
    holds: ['handler'],
    drive: closeAfter('client connected'),
    expected: closedWith(1001),
  },
  {
    name: 'app.close while a listener runs',
    holds: ['listener'],
    drive: afterMessage(closeAfter('listener began')),
    expected: closedWith(1001),
  },
  {
    name: 'app.close after the client left',
    holds: ['handler'],
    drive: leaveAndCloseAfter('client connected'),
    expected: closedWith(NO_CLOSE_FRAME),
  },
  {
    name: 'app.close cuts the handshake off',
    holds: ['guard'],
    drive: cutOffAfter('guard began'),
    expected: (cell) => ({ ...cutOffBeforeHead(cell), lacks: ['handler began'] }),
  },
  { name: 'the handler rejects', throwsIn: 'handler', expected: failedSocket },
  {
    name: 'the handler rejects after the client left',
    throwsIn: 'handler',
    holds: ['handler'],
    drive: leaveAfter('client connected'),
    expected: () => ({ ...closedWith(NO_CLOSE_FRAME)(), logs: true }),
  },
  { name: 'a listener rejects', throwsIn: 'listener', drive: sendMessage, expected: failedSocket },
  { name: 'onmessage rejects', throwsIn: 'listener', usesOnmessage: true, drive: sendMessage, expected: failedSocket },
];

const COLUMNS = [{ name: 'plain' }, { name: 'Connect', hasConnect: true }, { name: 'waitUntil', waitsUntil: true }];

function listCells(endings, transports, replies) {
  const cells = [];
  for (const ending of endings) {
    for (const transport of transports.filter(ending.on ?? (() => true))) {
      for (const reply of ending.replies ?? replies) {
        for (const column of COLUMNS) {
          const name = [transport.name, column.name, reply, ending.name].join(' / ');
          cells.push({ ...column, name, transport, reply, ending });
        }
      }
    }
  }
  return cells;
}

export const CELLS = [
  ...listCells(HTTP_ENDINGS, TRANSPORTS, Object.keys(REPLIES)),
  ...listCells(SOCKET_ENDINGS, [WEBSOCKET], ['socket']),
];
