import { Body, Delete, Get, Post, Returns, Use } from 'routemark';
import { injectable } from 'tsyringe';
import { Accounts } from '../accounts/accounts';
import { Credentials, User } from '../accounts/models';
import { CurrentUser, SignedIn } from '../accounts/signed-in';

@injectable()
export class AccountController {
  constructor(private accounts: Accounts) {}

  /** Sign up */
  @Post('/users')
  @Returns(User, { status: 201 })
  signUp(@Body(Credentials) credentials: Credentials) {
    return this.accounts.signUp(credentials);
  }

  /** Sign in */
  @Post('/sessions')
  @Returns({ token: String }, { status: 201 })
  async signIn(@Body(Credentials) credentials: Credentials) {
    return { token: await this.accounts.signIn(credentials) };
  }

  /** Sign out everywhere */
  @Delete('/sessions')
  @Use(SignedIn)
  signOut(@CurrentUser() user: User) {
    return this.accounts.signOutEverywhere(user);
  }

  /** Read your account */
  @Get('/me')
  @Use(SignedIn)
  @Returns(User)
  show(@CurrentUser() user: User) {
    return user;
  }
}
