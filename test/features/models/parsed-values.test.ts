import { Transform, Type } from 'class-transformer';
import { IsString } from 'class-validator';
import { json, Query } from 'routemark';
import { inbox } from '../../support/inbox';
import { thrownBy } from '../../support/serve';

class Where {
  @IsString() city!: string;
}
class Lookup {
  @Type(() => Where) @Transform(({ value }) => JSON.parse(value)) where!: Where;
}

test('a value that was parsed from the request can be sent back, and no other escapes its transform', async () => {
  const { value } = await (await inbox(Lookup, {}, Query)).query('where={"city":"Oslo"}');
  expect(json(value).body).toBe('{"where":{"city":"Oslo"}}');
  value.where = { city: 'from the database' };
  expect(thrownBy(() => json(value)).message).toContain('JSON');
});
