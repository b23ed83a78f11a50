import Ajv from 'ajv/dist/2020';
import addFormats from 'ajv-formats';
import { Type } from 'class-transformer';
import * as cv from 'class-validator';
import { openApi } from 'routemark/openapi';
import { inbox } from '../../support/inbox';

/** Uniqueness is stated only for items that are compared as they were sent. */
const uniqueNumbers: PropertyDecorator = (target, name) => {
  cv.ArrayUnique()(target, name);
  Type(() => Number)(target, name);
};

const RULES: [string, PropertyDecorator, good: unknown, bad: unknown][] = [
  ['IsNumber', cv.IsNumber(), 1.5, 'many'],
  ['IsDateString', cv.IsDateString(), '2024-02-29T10:00:00Z', 'Monday'],
  ['IsISO8601', cv.IsISO8601(), '2024-02-29', '29.2.2024'],
  ['IsUrl', cv.IsUrl(), 'https://example.com/a', 'no place'],
  ['IsUUID', cv.IsUUID(), '3b241101-e2bb-4255-8caf-4136c566a962', '3b241101'],
  ['IsMongoId', cv.IsMongoId(), 'a'.repeat(24), 'a'.repeat(23)],
  ['MaxLength', cv.MaxLength(2), 'ab', 'abc'],
  ['IsNegative', cv.IsNegative(), -0.5, 0],
  ['IsDivisibleBy', cv.IsDivisibleBy(3), 9, 10],
  ['IsNotIn', cv.IsNotIn(['root']), 'ada', 'root'],
  ['ArrayNotEmpty', cv.ArrayNotEmpty(), [1], []],
  ['ArrayMinSize', cv.ArrayMinSize(2), [1, 2], [1]],
  ['ArrayUnique', uniqueNumbers, [1, 2], [1, 1]],
];

test.each(RULES)('the schema of @%s takes and refuses what the route does', async (_, rule, good, bad) => {
  class Input {}
  rule(Input.prototype, 'value');
  const { app, json } = await inbox(Input);
  const { components } = openApi(app, { title: 'Rules', version: '1' });
  const schema = { components, $ref: '#/components/schemas/Input' };
  const isValid = addFormats(new Ajv({ strict: false })).compile(schema);

  expect([isValid({ value: good }), (await json({ value: good })).status]).toEqual([true, 204]);
  expect([isValid({ value: bad }), (await json({ value: bad })).status]).toEqual([false, 422]);
});
