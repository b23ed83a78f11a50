import { IsIn, IsInt, IsString, IsUUID, Length, Matches, Max, Min } from 'class-validator';

// PostgreSQL's text cannot hold U+0000.
const IsOneLine = () => Matches(/^\P{Cc}*$/u, { message: '$property must hold no control characters' });

export class NewInvoice {
  @Length(1, 200) @IsOneLine() customer!: string;
  @IsInt() @Min(1) @Max(1_000_000_000) cents!: number;
}

export class Invoice {
  @IsUUID() id!: string;
  @IsString() customer!: string;
  @IsInt() cents!: number;
  @IsIn(['open', 'paid']) status!: 'open' | 'paid';
  /** Counts up with each change. It is the ETag. */
  @IsInt() revision!: number;
}

export class Paging {
  @IsInt() @Min(1) @Max(1_000_000) page: number = 1;
  @IsInt() @Min(1) @Max(100) size: number = 20;
}

export class Payment {
  @Length(1, 200) @IsOneLine() tenant!: string;
  @IsUUID() invoice!: string;
}
