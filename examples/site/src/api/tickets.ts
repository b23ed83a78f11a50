import { Type } from 'class-transformer';
import { IsInt, IsOptional, IsString, Min, ValidateNested } from 'class-validator';
import { Get, Query, RouteGroup, RouteParam } from 'routemark';
import { loadTicket, Tickets, type Ticket } from '../desk';
import { Roles } from '../session';

class Filter {
  @IsOptional() @IsString() email?: string;
}

class Search {
  @IsOptional() @ValidateNested() @Type(() => Filter) where?: Filter;
  @IsInt() @Min(1) limit: number = 20;
}

@Roles('staff')
@RouteGroup('/tickets')
export class TicketApi {
  constructor(private tickets: Tickets) {}

  @Get('', { version: '1' })
  list(@RouteParam('org') org: string): Ticket[] {
    return this.tickets.list(org);
  }

  /** Search, as in `?where[email]=ben@example.com&limit=5` */
  @Get('', { version: '2' })
  search(
    @RouteParam('org') org: string,
    @Query(Search) { where, limit }: Search,
  ): { tickets: Ticket[]; total: number } {
    const found = this.tickets.list(org).filter(({ email }) => !where?.email || email === where.email);
    return { tickets: found.slice(0, limit), total: found.length };
  }

  @Get('/{id::int}')
  show(@RouteParam('id', { load: loadTicket }) ticket: Ticket): Ticket {
    return ticket;
  }
}
