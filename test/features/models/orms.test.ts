import { Collection, EntitySchema, MikroORM, ref } from '@mikro-orm/postgresql';
import { Exclude, Expose, Type } from 'class-transformer';
import mongoose from 'mongoose';
import { DataTypes, Model, Sequelize } from 'sequelize';
import { Column, DataSource, Entity, JoinTable, ManyToMany, ManyToOne, PrimaryGeneratedColumn } from 'typeorm';
import { atEnd, serve } from '../../support/serve';

// Each gives an article with an author and a reader. Only TypeORM's has a database behind it, in memory.

const ANN = { name: 'ann', password: 'secret-1' };
const BOB = { name: 'bob', password: 'secret-2' };

async function fromTypeOrm() {
  @Entity()
  class User {
    @PrimaryGeneratedColumn() id!: number;
    @Column() name!: string;
    @Column() @Exclude() password!: string;
  }
  @Entity()
  class Article {
    @PrimaryGeneratedColumn() id!: number;
    @Column() title!: string;
    @ManyToOne(() => User, { cascade: true }) author!: User;
    @ManyToMany(() => User, { cascade: true }) @JoinTable() readers!: User[];
  }
  const source = await new DataSource({ type: 'sqljs', entities: [User, Article], synchronize: true }).initialize();
  atEnd(() => source.destroy());
  await source.manager.save(Article, { title: 't', author: { ...ANN }, readers: [{ ...BOB }] });
  return source.manager.findOneOrFail(Article, { where: { id: 1 }, relations: { author: true, readers: true } });
}

function fromSequelize() {
  const sequelize = new Sequelize({ dialect: 'postgres', host: '127.0.0.1' });
  class User extends Model {
    @Exclude() declare password: string;
  }
  class Article extends Model {}
  User.init({ name: DataTypes.STRING, password: DataTypes.STRING }, { sequelize });
  Article.init({ title: DataTypes.STRING }, { sequelize });
  Article.belongsTo(User, { as: 'author' });
  Article.hasMany(User, { as: 'readers' });
  return Article.build({ title: 't', author: ANN, readers: [BOB] }, { include: ['author', 'readers'] });
}

function fromMikroOrm() {
  class User {
    id!: number;
    name!: string;
    @Exclude() password!: string;
  }
  class Article {
    id!: number;
    title!: string;
    author!: object;
    readers = new Collection<User>(this);
  }
  const [id, text] = [{ type: 'number', primary: true }, { type: 'string' }];
  const author = { kind: 'm:1', entity: () => User, ref: true };
  const entities = [
    new EntitySchema({ class: User, properties: { id, name: text, password: text } }),
    new EntitySchema<any>({
      class: Article,
      properties: { id, title: text, author, readers: { kind: 'm:n', entity: () => User } } as any,
    }),
  ];
  const orm = MikroORM.initSync({ entities, dbName: 'none', host: '127.0.0.1', connect: false });
  const em = orm.em.fork();
  const readers = [em.create(User, { id: 2, ...BOB })];
  const article = em.create<any>(Article, {
    id: 1,
    title: 't',
    author: ref(em.create(User, { id: 1, ...ANN })),
    readers,
  });
  article.readers.populated();
  return article;
}

function fromMongoose() {
  const User = mongoose.model('User', new mongoose.Schema({ name: String, password: String }));
  Exclude()(User.prototype, 'password');
  const user = { type: mongoose.Schema.Types.ObjectId, ref: 'User' };
  const Article = mongoose.model('Article', new mongoose.Schema({ title: String, author: user, readers: [user] }));
  return new Article({ title: 't', author: new User(ANN), readers: [new User(BOB)] });
}

// It even asks for the password, which the entity's own class excludes.
class UserView {
  @Expose() name!: string;
  @Expose() password!: string;
}
class ArticleView {
  @Expose() title!: string;
  @Type(() => UserView) author!: UserView;
  @Type(() => UserView) readers!: UserView[];
}

test.each([
  ['TypeORM', fromTypeOrm],
  ['Sequelize', fromSequelize],
  ['MikroORM', fromMikroOrm],
  ['Mongoose', fromMongoose],
])('no excluded value of a %s entity leaves, with or without a declared reply', async (_, load) => {
  const article: any = await load();
  expect(JSON.stringify(article)).toMatch(/secret-1.*secret-2|secret-2.*secret-1/);
  const { ask } = await serve({}, ({ router }) => {
    router.get('/plain', () => ({ page: [article], readers: article.readers, author: article.author }));
    router.get('/declared', () => [article], { returns: [ArticleView] });
  });
  const expected = { title: 't', author: { name: 'ann' }, readers: [{ name: 'bob' }] };
  const plain = await ask('/plain');
  expect(plain.text).not.toContain('secret');
  expect(plain.json.page).toMatchObject([expected]);
  expect((await ask('/declared')).json).toEqual([expected]);
});
