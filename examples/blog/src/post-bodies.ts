import { IsBoolean, IsString, Length, Matches, ValidateIf } from 'class-validator';

export class NewPost {
  @Matches(/^[a-z0-9]+(?:-[a-z0-9]+)*$/) @Length(1, 80) slug!: string;
  @Length(1, 120) title!: string;
  @IsString() text: string = '';
  @IsBoolean() draft: boolean = false;
}

// Unlike @IsOptional, this refuses null.
const IfSent = (): PropertyDecorator => ValidateIf((_post, value) => value !== undefined);

export class PostChanges {
  @IfSent() @Length(1, 120) title?: string;
  @IfSent() @IsString() text?: string;
  @IfSent() @IsBoolean() draft?: boolean;
}
