// Runs one cell, on an app and a server of its own.
import { setTimeout as sleep } from 'node:timers/promises';
import { createCellApp, FILE_TEXT } from './app.mjs';
import { findProblems, listBegunParts } from './checks.mjs';
import { startHttpClient, startSocketClient } from './clients.mjs';
import { createFile, isFileOpen } from './scratch.mjs';

const POLL_MS = 150;
const MOST_POLLS = 15;
let nextCollection;

/** Leaves what is wrong in `journal.problems`. */
export async function runCell(cell, journal) {
  const { reply, ending, transport } = cell;
  const isClientSlow = ending.holds?.includes('client');
  const filePath = reply === 'file' ? createFile(FILE_TEXT, isClientSlow) : undefined;
  let server;
  try {
    const app = await createCellApp(cell, journal, filePath);
    server = await transport.open(app);
    const closeApp = (options) => {
      if (options) journal.note('close with a short timeout');
      app.close(options).then(() => journal.note('app closed'));
    };

    await playRequest(cell, journal, server, closeApp);
    // Before any collection, which would close the file too.
    if (filePath && !(await comesTrue(() => !isFileOpen(filePath), waitForPoll))) {
      journal.problems.push('the file stays open');
    }
    // Before the app closes, which could drop what a running app keeps for good.
    if (!(await comesTrue(() => journal.context.deref() === undefined, collectGarbage))) {
      journal.problems.push('the Context is retained');
    }

    closeApp();
    await journal.until('app closed');
    journal.problems.push(...findProblems(cell, journal));
  } catch (error) {
    journal.problems.push(error.message.split('\n')[0]);
  } finally {
    journal.releaseAll();
    server?.close?.();
  }
}

/** A function of its own, so that the client is garbage once it returns. */
async function playRequest({ reply, ending, transport }, journal, server, closeApp) {
  for (const gate of ending.holds ?? []) journal.hold(gate);
  journal.hold('work');
  const startClient = reply === 'socket' ? startSocketClient : startHttpClient;
  const client = startClient(server, ending, journal);
  await ending.drive?.({ journal, client, transport, closeApp });

  journal.releaseAll('work');
  await journal.until('client finished', 'onResponse');
  const otherParts = listBegunParts(journal).filter((part) => part !== 'work');
  await journal.until(...otherParts.map((part) => `${part} ended`));
  journal.release('work');
  if (journal.has('work began')) await journal.until('nested work ended');
  if (!ending.hasNoServices) await journal.until('disposal ended');
  await journal.until(...listBegunParts(journal).map((part) => `${part} ended`));
}

async function comesTrue(condition, wait) {
  for (let poll = 0; poll < MOST_POLLS; poll++) {
    if (condition()) return true;
    await wait();
  }
  return condition();
}

function waitForPoll() {
  return sleep(POLL_MS);
}

/** A collection is slow, so all cells that are waiting share one. */
function collectGarbage() {
  nextCollection ??= waitForPoll().then(() => {
    nextCollection = undefined;
    globalThis.gc();
  });
  return nextCollection;
}
