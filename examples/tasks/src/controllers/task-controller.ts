import { Body, ConstructorParam, Delete, Get, Patch, Put, Reply, Returns, RouteGroup } from 'routemark';
import { User } from '../accounts/models';
import { CurrentUser, SignedIn } from '../accounts/signed-in';
import { InTransaction } from '../database/sql';
import { NewTask, Task, Upload } from '../tasks/models';
import { TaskStore } from '../tasks/task-store';

const MAX_UPLOAD_BYTES = 5_000_000;

@RouteGroup('/tasks/{id::int}', { middleware: [SignedIn, InTransaction] })
export class TaskController {
  constructor(
    @ConstructorParam('id') private id: number,
    @CurrentUser() private user: User,
    private store: TaskStore,
  ) {}

  /** Read a task */
  @Get('/', { name: 'task' })
  @Returns(Task)
  show() {
    return this.store.find(this.user.id, this.id);
  }

  /** Change a task */
  @Patch()
  @Returns(Task)
  update(@Body(NewTask, { partial: true }) changes: Partial<NewTask>) {
    return this.store.update(this.user.id, this.id, changes);
  }

  /** Delete a task */
  @Delete()
  remove() {
    return this.store.remove(this.user.id, this.id);
  }

  /** Attach a file */
  @Put('/attachment', { bodyLimit: MAX_UPLOAD_BYTES })
  @Returns(Task)
  attach(@Body(Upload) upload: Upload) {
    return this.store.attach(this.user.id, this.id, upload.file);
  }

  /** Download the attachment */
  @Get('/attachment')
  async download() {
    const { name, bytes } = await this.store.findAttachment(this.user.id, this.id);
    // Always a download: a browser must not run what a user uploaded.
    return new Reply(200, bytes, {
      'content-type': 'application/octet-stream',
      'content-disposition': `attachment; filename*=UTF-8''${encodeFilename(name)}`,
    });
  }
}

/** RFC 8187 escapes four characters that encodeURIComponent keeps. */
function encodeFilename(name: string): string {
  return encodeURIComponent(name).replace(/['()*]/g, (character) => `%${character.charCodeAt(0).toString(16)}`);
}
