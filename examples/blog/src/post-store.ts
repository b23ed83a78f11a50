import { HttpError } from 'routemark';
import { singleton } from 'tsyringe';

export interface Post {
  userId: number;
  slug: string;
  title: string;
  text: string;
  draft: boolean;
}

@singleton()
export class PostStore {
  #posts: Post[] = [{ userId: 1, slug: 'hello-world', title: 'Hello, world', text: 'The first post.', draft: false }];

  list(userId: number, draft: boolean): Post[] {
    return this.#posts.filter((post) => post.userId === userId && post.draft === draft);
  }

  find(userId: number, slug: string): Post {
    const post = this.#lookUp(userId, slug);
    if (!post) throw new HttpError(404, `User ${userId} has no post "${slug}"`);
    return post;
  }

  add(post: Post): Post {
    if (this.#lookUp(post.userId, post.slug)) throw new HttpError(409, `The slug "${post.slug}" is taken`);
    this.#posts.push(post);
    return post;
  }

  remove(post: Post): void {
    this.#posts = this.#posts.filter((each) => each !== post);
  }

  #lookUp(userId: number, slug: string): Post | undefined {
    return this.#posts.find((post) => post.userId === userId && post.slug === slug);
  }
}
