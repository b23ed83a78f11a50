import { listDeclaredClasses } from '../models/writer/expectation';
import { View } from '../models/writer/view';

/** What the `@Type` of its holder says of a value, or of each item of a list. */
export type FindView = (value: object) => View;

const NO_CLASSES = new View([], []);
const UNDECLARED: FindView = () => NO_CLASSES;

/** The own fields of an object, less those that its classes keep out of a reply. */
export function listShownFields(holder: object, findView = UNDECLARED): [string, unknown, FindView][] {
  const view = findView(holder).withClassOf(holder);
  // The rows of some ORMs keep their fields in an inner object, which their toJSON gives.
  const inherited = 'toJSON' in holder && !view.excludesAll ? view : NO_CLASSES;
  const shown = Object.entries(holder).filter(([name]) => !view.hides(name));
  return shown.map(([property, value]) => {
    const decorators = view.properties.get(property)?.typeDecorators ?? [];
    const findInnerView: FindView = (inner) =>
      decorators
        .flatMap((decorator) => listDeclaredClasses({ decorator, holder, property }, inner))
        .reduce((all, type) => all.with(type), inherited);
    return [property, value, findInnerView];
  });
}
