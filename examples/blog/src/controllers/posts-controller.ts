import { Body, ConstructorParam, Context, Get, json, Post, QueryParam, RouteGroup, Use, type Reply } from 'routemark';
import { NewPost } from '../post-bodies';
import { PostStore, type Post as StoredPost } from '../post-store';

/** The posts of one user. Here the decorator stands on the constructor's parameter. */
@RouteGroup('/users/{userId::int}/posts', { name: 'posts' })
export class PostsController {
  constructor(
    @ConstructorParam('userId') private readonly userId: number,
    private readonly posts: PostStore,
  ) {}

  /** List a user's posts */
  @Get('/', { name: 'list' })
  list(@QueryParam('draft', { default: false }) draft: boolean): StoredPost[] {
    return this.posts.list(this.userId, draft);
  }

  /** Write a post */
  @Post('/', { name: 'create' })
  @Use('auth')
  create(@Body(NewPost) body: NewPost, ctx: Context): Reply {
    const post = this.posts.add({ userId: this.userId, ...body });
    ctx.setHeader('location', ctx.url('post.show', { userId: post.userId, slug: post.slug }));
    return json(post, 201);
  }
}
