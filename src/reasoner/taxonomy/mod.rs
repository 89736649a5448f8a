mod structural;
