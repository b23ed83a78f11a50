import type { BuiltInPlugin, InnerHost } from '../../core/app/plugin';
import { hasSignedGroup, keepSigned } from '../../core/controllers/class-routes';
import { fault } from '../../engine/errors/faults';
import { bareName, DeferredHandler, splitHandler } from '../../engine/route/handler';
import { classOf } from '../../engine/support/classes';
import { ignore } from '../../engine/support/promises';
import { Lazy } from '../../engine/support/slot';
import { isObject, isString } from '../../engine/support/type-guards';

const signerModule = new Lazy(() => require('./signer') as typeof import('./signer'));

/** Signs the links to `signed` routes, and lets no other request in. */
export const signedLinksPlugin: BuiltInPlugin = {
  name: 'signed links',
  setup(host) {
    const { options, router, discovery } = host;
    const signer = options.signingKeys === undefined ? undefined : new (signerModule.get().Signer)(options.signingKeys);
    router.signer = signer;
    router.completeRecord = (record) => {
      const { handler, origin } = record;
      // A route that a class declares is merged with its group already, and so is one from the cache.
      if (origin.classGuards || handler instanceof DeferredHandler) return record;
      const type = isObject(handler) ? classOf(handler) : splitHandler(handler)?.[0];
      if (!isString(type)) return keepSigned(record, hasSignedGroup(type));
      const [loaded] = discovery.classes.find(type);
      return keepSigned(record, loaded ? hasSignedGroup(loaded) : discovery.signedClasses.has(bareName(type)));
    };
    if (signer) host.addLocator({ locate: () => loadReferencedClasses(host) });

    host.onTable(({ records }, _isSound, faults) => {
      const keyless = !signer && records.find(({ signed }) => signed);
      if (keyless) faults.add(signerModule.get().explainMissingKeys(keyless));
    });
    host.onRoute(({ record, compiled, controller }) => {
      if (record.signed === undefined && !record.origin.classGuards && hasSignedGroup(controller)) {
        // A token of the container tells its class too late for the table, from which links are made.
        const problem = `${record.title} does not get "signed" from the @RouteGroup of its class`;
        throw fault('ERR_OPTION', problem, record.place, 'Give the route "signed": true, or false to leave it open.');
      }
      if (!record.signed) return undefined;
      if (!signer) throw signerModule.get().explainMissingKeys(record);
      return signer.createGuard(compiled);
    });
  },
};

/** The route cache puts off a route file's `./file#Export` and knows nothing of it, but a link must know if it is signed. */
async function loadReferencedClasses({ router, discovery }: InnerHost): Promise<void> {
  for (const { handler } of router.registry.records) {
    const name = splitHandler(handler)?.[0];
    // A request for the route tries again, and reports the failure.
    if (isString(name)) await discovery.classes.findLoader(name)?.().catch(ignore);
  }
}
