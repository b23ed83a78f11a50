import { availableParallelism } from 'node:os';
import type { Config } from 'jest';

const config: Config = {
  testEnvironment: 'node',
  roots: ['<rootDir>/test', '<rootDir>/src', '<rootDir>/examples'],
  testMatch: ['<rootDir>/test/**/*.test.ts'],
  transform: { '\\.tsx?$': '@swc/jest' },
  moduleNameMapper: {
    '^routemark$': '<rootDir>/src/index.ts',
    '^routemark/openapi$': '<rootDir>/src/tools/openapi/index.ts',
  },
  // Tests write projects to temporary folders; their files find packages here.
  modulePaths: ['<rootDir>/node_modules'],
  globalSetup: '<rootDir>/test/support/set-up.mjs',
  collectCoverageFrom: ['src/**/*.ts'],
  // test/coverage/report.mjs adds what child processes have run.
  coverageReporters: ['json'],
  // Jest leaves a core free, and so has one worker on two. Many tests only wait for a child process.
  maxWorkers: Math.max(2, availableParallelism() - 1),
  testTimeout: 30_000,
};

export default config;
