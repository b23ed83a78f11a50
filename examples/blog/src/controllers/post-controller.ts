import { Body, ConstructorParam, Delete, Patch, Route, RouteGroup, Use } from 'routemark';
import { PostChanges } from '../post-bodies';
import { PostStore, type Post } from '../post-store';

/** One post. It takes route parameters, so each request gets an instance of its own. */
@RouteGroup('/users/{userId::int}/posts/{slug::slug}', { name: 'post' })
export class PostController {
  @ConstructorParam('slug', 2) readonly slug: string;
  @ConstructorParam('userId', 1) readonly userId: number;

  constructor(
    userId: number,
    slug: string,
    private readonly posts: PostStore,
  ) {
    this.userId = userId;
    this.slug = slug;
  }

  /** Read a post */
  @Route('/', { name: 'show', method: 'GET' })
  show(): Post {
    return this.posts.find(this.userId, this.slug);
  }

  /** Change a post */
  @Patch('/', { name: 'update' })
  @Use('auth')
  update(@Body(PostChanges) changes: PostChanges): Post {
    return Object.assign(this.show(), changes);
  }

  /** Delete a post */
  @Delete('/', { name: 'delete' })
  @Use('auth')
  remove(): void {
    this.posts.remove(this.show());
  }
}
