const STOP_SIGNALS = ['SIGTERM', 'SIGINT'];

/** Settles on SIGTERM or SIGINT. A second signal ends the process at once. */
export function waitForStopSignal(): Promise<void> {
  return new Promise((resolve) => {
    const onSignal = (): void => {
      for (const signal of STOP_SIGNALS) process.off(signal, onSignal);
      resolve();
    };
    for (const signal of STOP_SIGNALS) process.on(signal, onSignal);
  });
}

/**
 * For a supervised server: settles on a signal, or when the supervisor disconnects or is gone.
 * The listeners stay, since Ctrl+C brings one signal from the terminal and another from the supervisor.
 */
export function waitForSupervisedStop(): Promise<void> {
  return new Promise((resolve) => {
    for (const event of [...STOP_SIGNALS, 'disconnect']) process.on(event, () => resolve());
  });
}
