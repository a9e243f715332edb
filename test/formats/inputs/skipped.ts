import { skip } from 'ktest';

skip('no hardware');
