import { Type } from 'class-transformer';
import {
  ArrayMaxSize,
  IsBoolean,
  IsDefined,
  IsInt,
  IsOptional,
  IsString,
  Length,
  Max,
  Min,
  ValidateNested,
} from 'class-validator';

export class NewTask {
  @Length(1, 200) title!: string;
  @IsBoolean() done: boolean = false;
}

export class Batch {
  @ArrayMaxSize(100) @ValidateNested({ each: true }) @Type(() => NewTask) tasks!: NewTask[];
}

export class Upload {
  @IsDefined() @Type(() => File) file!: File;
}

export class Search {
  @IsInt() @Min(1) @Max(1_000_000) page: number = 1;
  @IsInt() @Min(1) @Max(100) size: number = 20;
  @IsOptional() @IsBoolean() done?: boolean;
}

export class Task {
  @IsInt() id!: number;
  @IsString() title!: string;
  @IsBoolean() done!: boolean;
  @IsOptional() @IsString() attachment!: string | null;
}
