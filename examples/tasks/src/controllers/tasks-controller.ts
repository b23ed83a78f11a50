import { Body, Context, Get, Post, Query, Returns, RouteGroup, sse } from 'routemark';
import { User } from '../accounts/models';
import { CurrentUser, SignedIn } from '../accounts/signed-in';
import { InTransaction } from '../database/sql';
import { Changes } from '../tasks/changes';
import { Batch, NewTask, Search, Task } from '../tasks/models';
import { TaskStore } from '../tasks/task-store';

@RouteGroup('/tasks', { middleware: [SignedIn, InTransaction] })
export class TasksController {
  constructor(
    @CurrentUser() private user: User,
    private store: TaskStore,
    private changes: Changes,
  ) {}

  /** List your tasks */
  @Get()
  @Returns({ tasks: [Task], page: Number, total: Number })
  list(@Query(Search) search: Search) {
    return this.store.list(this.user.id, search);
  }

  /** Add a task */
  @Post()
  @Returns(Task, { status: 201 })
  async create(@Body(NewTask) body: NewTask, ctx: Context) {
    const task = await this.store.add(this.user.id, body);
    ctx.setHeader('location', ctx.url('task', { id: task.id }));
    return task;
  }

  /** Add several tasks, or none if a title is taken */
  @Post('/batch')
  @Returns([Task], { status: 201 })
  async createMany(@Body(Batch) batch: Batch) {
    const tasks: Task[] = [];
    for (const task of batch.tasks) tasks.push(await this.store.add(this.user.id, task));
    return tasks;
  }

  /** Watch your tasks change */
  @Get('/events')
  watch(ctx: Context) {
    return sse(this.changes.watch(this.user.id, ctx.signal));
  }
}
