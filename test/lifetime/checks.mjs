// What must hold in the journal of every cell. Each check yields its problems.
import { PLANNED_ERROR } from './app.mjs';
import { CUT_OFF } from './table.mjs';

/** The parts of an app that may use a request's services. */
const PARTS = ['guard', 'middleware', 'handler', 'listener', 'source', 'work', 'nested work'];
const STOP_HOOKS = ['@OnStop', 'onStop'];
// The stop hooks wait 500 ms for what was cut off. A timer may fire a little early by the clock used here.
const LEAST_WAIT_FOR_DISPOSAL_MS = 490;

export function findProblems(cell, journal) {
  const expected = cell.ending.expected(cell);
  const checks = [checkOnResponse, checkSignal, checkClient, checkLog, checkNotes, checkDisposal, checkStopHooks];
  return checks.flatMap((check) => [...check(journal, expected, cell)]);
}

export function listBegunParts(journal) {
  return PARTS.filter((part) => journal.has(`${part} began`));
}

function isInOrder({ events }, earlier, later) {
  return events.includes(earlier) && events.lastIndexOf(earlier) < events.indexOf(later);
}

function* checkOnResponse({ statuses }, { status }) {
  if (statuses.length !== 1) yield `onResponse ran ${statuses.length} times`;
  else if (![status].flat().includes(statuses[0])) yield `onResponse got ${statuses[0]}, not ${status}`;
}

function* checkSignal(journal, { aborts }) {
  if (aborts === true && !journal.has('signal aborted')) yield 'ctx.signal did not abort';
  if (aborts === false && journal.has('signal aborted')) yield 'ctx.signal aborted';
}

function* checkClient({ received }, { client = {} }) {
  if (client === CUT_OFF) {
    if (received.isWhole && received.status < 500) yield 'the client took a part of the reply for the whole';
    return;
  }
  for (const [field, value] of Object.entries(client)) {
    if (received[field] === value) continue;
    yield `the client's ${field} is ${JSON.stringify(received[field])}, not ${JSON.stringify(value)}`;
  }
}

function* checkLog({ logged }, { logs, warning }, { reply }) {
  const expectedCount = (logs ?? reply === 'error') ? 1 : 0;
  const count = logged.filter((line) => line.includes(PLANNED_ERROR)).length;
  if (count !== expectedCount) yield `the error was logged ${count} times, not ${expectedCount}`;
  const isWarning = (line) => warning !== undefined && line.includes(warning);
  if (warning && logged.filter(isWarning).length !== 1) yield `no single warning says "${warning}"`;
  for (const line of logged) {
    if (!line.includes(PLANNED_ERROR) && !isWarning(line)) yield `logged: ${line}`;
  }
}

function* checkNotes(journal, { notes = [], lacks = [] }, { hasConnect, waitsUntil }) {
  if (waitsUntil && !journal.has('nested work ended')) yield 'the work of waitUntil did not end';
  for (const event of hasConnect ? [...notes, 'Connect middleware ran'] : notes) {
    if (!journal.has(event)) yield `"${event}" did not happen`;
  }
  for (const event of lacks) {
    if (journal.has(event)) yield `"${event}" happened`;
  }
}

function* checkDisposal(journal, _expected, { ending, reply }) {
  const expectedCount = ending.hasNoServices ? 0 : 1;
  for (const event of ['service built', 'disposal began']) {
    if (journal.count(event) !== expectedCount) yield `"${event}" happened ${journal.count(event)} times`;
  }
  if (!journal.has('disposal began')) return;
  const earlier = listBegunParts(journal).map((part) => `${part} ended`);
  if (reply === 'socket' && journal.has('handler began')) earlier.push('socket closed');
  for (const event of earlier) {
    if (!isInOrder(journal, event, 'disposal began')) yield `disposed before "${event}"`;
  }
}

function* checkStopHooks(journal, _expected, { ending }) {
  const hooks = ending.hasNoServices ? ['onStop'] : STOP_HOOKS;
  for (const hook of hooks) {
    if (journal.count(hook) !== 1) yield `${hook} ran ${journal.count(hook)} times`;
  }
  const [first] = hooks;
  if (!journal.has(first)) return;
  if (journal.millisecondsBetween('close with a short timeout', first) >= LEAST_WAIT_FOR_DISPOSAL_MS) return;
  const earlier = ['onResponse', ...listBegunParts(journal).map((part) => `${part} ended`)];
  if (!ending.hasNoServices) earlier.push('disposal ended');
  const missed = earlier.find((event) => !isInOrder(journal, event, first));
  if (missed) yield `stopped before "${missed}"`;
}
