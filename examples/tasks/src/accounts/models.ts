import { IsEmail, IsInt, Length } from 'class-validator';

export class Credentials {
  @IsEmail() email!: string;
  @Length(10, 200) password!: string;
}

export class User {
  @IsInt() id!: number;
  @IsEmail() email!: string;
}
